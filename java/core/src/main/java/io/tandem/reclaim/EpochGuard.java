package io.tandem.reclaim;

import static io.tandem.internal.nodes.NodePool.MAGAZINE_NODES;
import static io.tandem.reclaim.NodeArena.NONE;

import io.tandem.internal.threads.ThreadSlots;
import java.util.concurrent.locks.LockSupport;

/**
 * Fraser's epoch-based reclamation, and quiescent-state-based reclamation.
 *
 * <p>A guard announces the epoch before it reads, and the epoch advances only when every guard is
 * offline or has announced it. Any thread that could reach a node that was retired in epoch e
 * announced e or less, and so must have finished by e + 2.
 *
 * <p>The two schemes differ at the end of an operation. With epochs the guard goes offline, and
 * needs a fence to come back. With quiescent states it stays online and announces the newest epoch.
 * That needs no fence, because an announcement that is seen late only delays the epoch.
 */
final class EpochGuard extends Guard {
  private static final int ANNOUNCED = SCHEME_STATE;
  private static final int IS_READING = SCHEME_STATE + 1;
  private static final int OFFLINE = 0;

  // The wait is counted in pauses and not timed, so that a pause of the whole process does not use
  // up the wait.
  private static final int PAUSES = 1_600;
  private static final int PAUSE_NANOS = 250_000;

  private final Epochs epochs;
  private final boolean staysOnline;

  EpochGuard(Guards guards, int cache, boolean isLent, Epochs epochs, boolean staysOnline) {
    super(guards, cache, isLent);
    this.epochs = epochs;
    this.staysOnline = staysOnline;
  }

  @Override
  long protectAt(int slot, int owner, int field) {
    state[IS_READING] = 1;
    if (state[ANNOUNCED] == OFFLINE) {
      // Volatile: either the thread that advances sees this, or we see all that was unlinked.
      STATE.setVolatile(state, ANNOUNCED, announcementOf(epochs.current()));
    }
    return nodes.getVolatile(owner, field);
  }

  @Override
  void releaseSlots() {
    boolean isOnline = staysOnline && state[ANNOUNCED] != OFFLINE;
    endReading(isOnline ? announcementOf(epochs.current()) : OFFLINE);
  }

  @Override
  void goOffline() {
    endReading(OFFLINE);
  }

  @Override
  void defer(int node) {
    nodes.endLife(node, batch());
    setBatch(node, batchLength() + 1);
    if (batchLength() == MAGAZINE_NODES) {
      handOverBatch();
      advanceAndFree();
    }
  }

  @Override
  void collect() {
    if (state[IS_READING] == 0) {
      goOffline();
    }
    handOverBatch();
    for (int i = 0; i < Epochs.GRACE && epochs.hasWaiting(); i++) {
      advanceAndFree();
    }
  }

  /**
   * Waits for a reader that has merely been preempted, so that the arena is not reported as full.
   */
  @Override
  int takeWhenScarce() {
    int pauses = 0;
    while (true) {
      int epoch = epochs.current();
      boolean wasWaiting = epochs.hasWaiting();
      int node = super.takeWhenScarce();
      if (node != NONE || state[IS_READING] != 0) {
        return node;
      }
      nodes.checkOpen();
      boolean isWaiting = epochs.hasWaiting();
      if (epochs.current() != epoch) {
        pauses = 0;
      } else if (!(wasWaiting || isWaiting) || epochs.isStalledAt(epoch)) {
        return NONE;
      } else if (++pauses < PAUSES) {
        pause();
      } else {
        epochs.giveUpOn(epoch);
      }
    }
  }

  /** Never OFFLINE. */
  private static int announcementOf(int epoch) {
    return epoch << 1 | 1;
  }

  private void endReading(int announcement) {
    state[IS_READING] = 0;
    // Release: our reads of nodes come before their reuse.
    STATE.setRelease(state, ANNOUNCED, announcement);
  }

  private void handOverBatch() {
    epochs.add(nodes, batch());
    setBatch(NONE, 0);
  }

  private void advanceAndFree() {
    advanceUnlessHeldUp(epochs.current());
    for (int node = epochs.takeReclaimable(nodes);
        node != NONE;
        node = epochs.takeReclaimable(nodes)) {
      freeMagazine(node);
    }
  }

  /** A guard that has not announced the epoch blocks the advance, unless its thread has ended. */
  private void advanceUnlessHeldUp(int epoch) {
    for (Guard guard : guards.all()) {
      int announced = (int) STATE.getVolatile(guard.state, ANNOUNCED);
      if (announced != OFFLINE && announced != announcementOf(epoch) && !guard.tryVacate()) {
        return;
      }
    }
    epochs.advanceFrom(epoch);
  }

  /**
   * A virtual thread that parks lets another start, which needs a guard too. Only guards with a
   * cache park, so that their number stays bounded.
   */
  private void pause() {
    long start = System.nanoTime();
    do {
      if (cache == ThreadSlots.NONE) {
        Thread.onSpinWait();
      } else {
        LockSupport.parkNanos(PAUSE_NANOS);
      }
    } while (System.nanoTime() - start < PAUSE_NANOS);
  }
}

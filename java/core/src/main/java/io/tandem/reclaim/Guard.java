package io.tandem.reclaim;

import static io.tandem.internal.nodes.NodePool.MAGAZINE_NODES;
import static io.tandem.reclaim.NodeArena.NONE;

import io.tandem.internal.threads.Backoff;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One thread's permit to use an arena's nodes, for the length of one operation.
 *
 * <pre>{@code
 * try (Guard guard = arena.guard()) {
 *   long seen = guard.protect(0, root, 0);
 *   int node = TaggedPointer.node(seen);
 *   if (node != NodeArena.NONE && arena.compareAndSetLink(root, 0, seen, NodeArena.NONE)) {
 *     guard.retire(node);
 *     return arena.getPlain(node, VALUE); // not freed, since it is still protected
 *   }
 * }
 * }</pre>
 *
 * <p>There are two rules: reach a node through {@link #protect}, and {@link #retire} it once, after
 * unlinking it.
 *
 * <p>Only the thread that opened a guard may use it, and only until it closes it; other calls throw
 * {@link IllegalStateException}. Guards are reused, so keep no reference to a closed one. One that
 * is still open when its thread ends is closed by the arena. Every method is lock-free, except that
 * {@link #allocate} may wait under {@link Reclamation#EPOCHS} and {@link
 * Reclamation#QUIESCENT_STATES}.
 */
public abstract sealed class Guard implements AutoCloseable
    permits CountingGuard, EpochGuard, HazardGuard {
  /** How many nodes a guard can protect at once. */
  public static final int SLOTS = 4;

  static final VarHandle STATE = MethodHandles.arrayElementVarHandle(int[].class);

  // State that changes with each operation is in the middle of an array, to avoid false sharing.
  private static final int PADDING = 32;
  private static final int IS_OPEN = PADDING;
  private static final int DELAY = PADDING + 1;
  private static final int LAST_LOSS = PADDING + 2;
  private static final int RETIRED_LESS_FREED = PADDING + 3;
  private static final int BATCH = PADDING + 4;
  private static final int BATCH_LENGTH = PADDING + 5;

  /** Where a scheme's own ints start. It has SLOTS of them. */
  static final int SCHEME_STATE = PADDING + 6;

  private static final int CALM_NANOS = 8 * Backoff.DEFAULT.longestNanos();
  private static final VarHandle HOLDER = holderHandle();

  final int[] state = new int[SCHEME_STATE + SLOTS + PADDING];
  final Guards guards;
  final Nodes nodes;

  /** Its slot in the pool, or {@code ThreadSlots.NONE}. */
  final int cache;

  /** Whether its holder gives it up at each close. Otherwise the holder keeps it for life. */
  final boolean isLent;

  /**
   * A plain read is only compared with the current thread, which no other thread can store or
   * evict.
   */
  private @Nullable Thread holder;

  Guard(Guards guards, int cache, boolean isLent) {
    this.guards = guards;
    this.nodes = guards.nodes;
    this.cache = cache;
    this.isLent = isLent;
  }

  /**
   * Reads a link, as {@link NodeArena#getVolatile} does, and keeps the node that it points at from
   * being freed until this slot is used again or released.
   *
   * <p>That holds only if the node had not been retired when the link was read. So if the link's
   * own node may have been unlinked, check that it has not before reading further: by its mark, or
   * by a compare-and-set that would then fail.
   *
   * @param slot from 0 to {@link #SLOTS} - 1
   * @return the link's {@link TaggedPointer}
   */
  public final long protect(int slot, int node, int field) {
    checkHeld();
    return protectAt(Objects.checkIndex(slot, SLOTS), nodes.owner(node, field), field);
  }

  /**
   * Returns a node that is the caller's alone, or {@link NodeArena#NONE} if the arena has run out.
   * Its fields hold whatever they last held.
   *
   * <p>Call this before protecting anything. Then, if a stalled thread is holding up epochs or
   * quiescent states, it waits up to about half a second for nodes to be freed, once for each
   * stall. An interrupt does not end that wait. It never waits under the other schemes, or while
   * this guard protects something.
   */
  public final int allocate() {
    checkHeld();
    return take();
  }

  /**
   * Schedules a node to be freed once no guard protects it. It must have been unlinked, or never
   * linked.
   *
   * @throws IllegalArgumentException if it is not allocated, or is already retired
   */
  public final void retire(int node) {
    checkHeld();
    giveUp(node);
  }

  /** Releases every slot. */
  public final void release() {
    checkHeld();
    releaseSlots();
  }

  /**
   * Releases every slot and backs off after a lost race, so that the winner can continue with the
   * contended line in its cache. It spins for 4 microseconds, doubling to 64 while losses follow
   * each other closely.
   */
  public final void backOff() {
    checkHeld();
    goOffline();
    int now = (int) System.nanoTime();
    boolean wasCalm = Integer.compareUnsigned(now - state[LAST_LOSS], CALM_NANOS) > 0;
    state[LAST_LOSS] = now;
    state[DELAY] = Backoff.DEFAULT.backOff(wasCalm ? 0 : state[DELAY]);
  }

  /**
   * Releases every slot, and the guard.
   *
   * @throws IllegalStateException if the arena has been closed, in which case what was read is
   *     invalid
   */
  @Override
  public final void close() {
    release();
    state[IS_OPEN] = 0;
    if (isLent) {
      letGo();
    }
    nodes.checkOpen();
  }

  abstract long protectAt(int slot, int owner, int field);

  abstract void releaseSlots();

  /** Marks the node as retired, and arranges for it to be freed when that is safe. */
  abstract void defer(int node);

  /** Frees all that it can of what this guard has deferred. */
  abstract void collect();

  void goOffline() {
    releaseSlots();
  }

  /** Allocates for the holder, whether or not the guard is open. */
  final int take() {
    nodes.checkOpen();
    int node = nodes.take(cache);
    if (node == NONE) {
      node = takeWhenScarce();
    }
    if (node != NONE) {
      nodes.beginLife(node);
      VarHandle.releaseFence(); // a thread that sees the node reused must see it unlinked
    }
    return node;
  }

  /** Retires for the holder, whether or not the guard is open. */
  final void giveUp(int node) {
    defer(node);
    state[RETIRED_LESS_FREED]++;
  }

  int takeWhenScarce() {
    reclaim();
    return nodes.take(cache);
  }

  final void reclaim() {
    guards.sweep();
    collect();
  }

  final void free(int node) {
    nodes.poisonIfAsked(node);
    nodes.free(cache, node);
    state[RETIRED_LESS_FREED]--;
  }

  /**
   * Frees as much of a chain as makes a magazine, with no need to relink it, and returns the rest.
   */
  final int freeMagazine(int first) {
    int last = first;
    int rest = first;
    int length = 0;
    for (; rest != NONE && length < MAGAZINE_NODES; length++) {
      last = rest;
      nodes.poisonIfAsked(last);
      rest = nodes.chain(last);
    }
    nodes.checkOpen(); // a close may have garbled the chain into a loop
    nodes.setChain(last, NONE);
    nodes.freeMagazine(first);
    state[RETIRED_LESS_FREED] -= length;
    return rest;
  }

  /** It may be negative or wrap. Only the sum over all guards has a meaning. */
  final int retiredLessFreed() {
    return (int) STATE.getOpaque(state, RETIRED_LESS_FREED);
  }

  /** The first of the retired nodes that this guard has chained together. */
  final int batch() {
    return state[BATCH];
  }

  final int batchLength() {
    return state[BATCH_LENGTH];
  }

  final void setBatch(int first, int length) {
    state[BATCH] = first;
    state[BATCH_LENGTH] = length;
  }

  final boolean isHeld() {
    return holder == Thread.currentThread();
  }

  /** Opens the guard if the calling thread holds it and is not using it. */
  final boolean tryOpen() {
    if (!isHeld() || state[IS_OPEN] != 0) {
      return false;
    }
    state[IS_OPEN] = 1;
    return true;
  }

  /** Makes the calling thread the holder, unless a live thread is. */
  final boolean tryHold() {
    Thread last = (Thread) HOLDER.getAcquire(this);
    // All that a thread did happens before isAlive reports its end.
    if ((last != null && last.isAlive())
        || !HOLDER.compareAndSet(this, last, Thread.currentThread())) {
      return false;
    }
    if (last != null) {
      goOffline();
      state[IS_OPEN] = 0;
    }
    return true;
  }

  /** Release: the next holder carries on with this guard's batch and cache. */
  final void letGo() {
    HOLDER.setRelease(this, (Thread) null);
  }

  /** Drops whatever an ended thread left protected. False if a live thread holds the guard. */
  final boolean tryVacate() {
    boolean isVacant = tryHold();
    if (isVacant) {
      letGo();
    }
    return isVacant;
  }

  private void checkHeld() {
    if (!isHeld() || state[IS_OPEN] == 0) {
      throw new IllegalStateException("the guard is closed, or was opened by another thread");
    }
  }

  private static VarHandle holderHandle() {
    try {
      return MethodHandles.lookup().findVarHandle(Guard.class, "holder", Thread.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Guard has no holder", e);
    }
  }
}

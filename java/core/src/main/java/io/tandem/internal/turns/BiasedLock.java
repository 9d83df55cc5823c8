package io.tandem.internal.turns;

import static io.tandem.internal.queue.CallFlag.IDLE;
import static io.tandem.internal.queue.CallFlag.IN_CLAIM;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.tandem.internal.foreign.OutOfLine;
import io.tandem.internal.queue.CallFlag;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.threads.Interrupts;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Makes the calls on a handle take turns. It is biased to the first thread that calls, which then
 * takes a turn with a plain store. Another thread revokes the bias by SEEN, and from then on each
 * turn is taken under a lock, until one thread has had many in a row.
 *
 * <p>A turn always ends with a plain store, and wakes nobody. So the first waiter polls, and the
 * others queue behind it on the lock. The thread that has just had a turn must queue too.
 */
public final class BiasedLock {
  /** These take far longer than a revocation does, so threads that alternate lose little. */
  static final int TURNS_THAT_EARN_BIAS = 10_000;

  private static final int SPINS = 200;
  private static final long SHORTEST_NAP_NANOS = 20_000;
  private static final long LONGEST_NAP_NANOS = 1_000_000;
  private static final long QUEUED_NAP_NANOS = 100_000_000;
  private static final long STUCK_CLAIM_NANOS = 2_000_000_000;

  /** In place of a timeout: an uninterruptible wait, for a call that does not otherwise wait. */
  private static final long UNTIMED = -1;

  private static final MethodHandle AWAIT =
      OutOfLine.find(MethodHandles.lookup(), "await", Turn.class, int.class, long.class);

  private final QueueHandle handle;
  private final Function<Thread, Turn.@Nullable Deputy> deputies;
  private final Turn shared = new Turn(null, null);
  private final ReentrantLock queue = new ReentrantLock();
  private final MethodHandle slowPath = AWAIT;

  /** Is replaced only while it is idle. A stale value is a revoked or shared flag. */
  private Turn current = shared;

  // Guarded by the queue's lock.
  private long lastThread;
  private int streak;
  private long turnsTaken;

  /** How long the present turn was waited for. Guarded by the turn. */
  private long waited;

  public BiasedLock(QueueHandle handle, Function<Thread, Turn.@Nullable Deputy> deputies) {
    this.deputies = deputies;
    this.handle = handle;
  }

  /**
   * Takes a turn in one of {@link CallFlag}'s states, which {@link Turn#release} must end.
   *
   * @throws IllegalStateException if the handle is closed, this thread has a turn already, or
   *     another seems to have abandoned a claim
   */
  public Turn enter(int state) {
    Turn turn = current;
    return turn.tryEnterBiased(state) ? turn : Objects.requireNonNull(enterSlowly(state, UNTIMED));
  }

  /** As {@link #enter(int)}, but returns null if another thread is in the user's code. */
  public @Nullable Turn tryEnter(int state) {
    Turn turn = current;
    return turn.tryEnterBiased(state) ? turn : enterSlowly(state, 0);
  }

  /**
   * As {@link #enter(int)}, but returns null if another thread is still in the user's code after
   * the timeout. The library's own code is always waited for, since it ends soon.
   */
  public @Nullable Turn enter(int state, long nanos) throws InterruptedException {
    Turn turn = current;
    if (!turn.tryEnterBiased(state) && (turn = enterSlowly(state, Math.max(nanos, 0))) == null) {
      Interrupts.check();
    }
    return turn;
  }

  /** Call this in a turn, to subtract the wait for it from the timeout that it was taken with. */
  public long timeLeft(long nanos) {
    if (waited == 0) {
      return nanos;
    }
    long left = nanos - waited;
    waited = 0;
    return left;
  }

  /** Returns the flag of this thread's turn, if it has one. */
  public Turn current() {
    return current;
  }

  public boolean isHeldByCurrentThread() {
    return current.isHeldByCurrentThread();
  }

  private @Nullable Turn enterSlowly(int state, long nanos) {
    try {
      return (Turn) slowPath.invokeExact(this, state, nanos);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  @SuppressWarnings("UnusedMethod") // AWAIT calls it
  private @Nullable Turn await(int state, long nanos) {
    handle.checkOpen();
    if (isHeldByCurrentThread()) {
      throw new IllegalStateException(
          current.stateOfCall() == IN_CLAIM
              ? "a claim is open; commit or abort it first"
              : "a handler or a writer cannot use the receiver or the sender that called it");
    }
    Turn turn = null;
    if (queue.tryLock()) {
      try {
        turn = tryToTake(state);
      } finally {
        queue.unlock();
      }
    }
    if (turn == null && (turn = waitInQueue(state, nanos)) == null) {
      return null;
    }
    // The unlock was a volatile store, so either this sees the close, or the close sees the turn.
    if (handle.isClosed()) {
      turn.revoke();
      turn.release();
      throw handle.closedFailure();
    }
    return turn;
  }

  private @Nullable Turn waitInQueue(int state, long nanos) {
    long start = System.nanoTime();
    boolean isFirst = false;
    boolean isInterrupted = false;
    long turnsSeen = turnsTaken;
    long napped = 0; // and not the time, which also passes while the whole process is paused
    try {
      for (int polls = 0; ; polls++) {
        Turn turn = isFirst ? tryToTake(state) : null;
        long elapsed = System.nanoTime() - start;
        if (turn != null) {
          waited = nanos > 0 && nanos != Long.MAX_VALUE ? elapsed : 0;
          return turn;
        }
        handle.checkOpen();
        isInterrupted |= Thread.interrupted();
        if (nanos == UNTIMED) {
          napped = turnsSeen == turnsTaken ? napped : 0;
          turnsSeen = turnsTaken;
          checkForStuckClaim(napped);
        } else if ((isInterrupted || elapsed >= nanos) && isInUsersCode()) {
          return null;
        }
        if (!isFirst) {
          long nap = nanos == UNTIMED ? QUEUED_NAP_NANOS : nanos - elapsed;
          nap = Math.max(Math.min(nap, QUEUED_NAP_NANOS), LONGEST_NAP_NANOS);
          try {
            isFirst = queue.tryLock(nap, NANOSECONDS);
            napped += isFirst ? 0 : nap;
          } catch (InterruptedException e) {
            isInterrupted = true;
          }
        } else if (polls < SPINS) {
          Thread.onSpinWait();
        } else {
          long nap = Math.min(Math.max(elapsed / 4, SHORTEST_NAP_NANOS), LONGEST_NAP_NANOS);
          LockSupport.parkNanos(this, nap);
          napped += nap;
        }
      }
    } finally {
      if (isFirst) {
        queue.unlock();
      }
      if (isInterrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private boolean isInUsersCode() {
    Turn turn = current;
    return turn.isInUsersCode() && !hasEnded(turn.holder);
  }

  /** All that a thread did happens before isAlive reports its end. */
  private static boolean hasEnded(@Nullable Thread thread) {
    return thread != null && !thread.isAlive();
  }

  private void checkForStuckClaim(long napped) {
    Turn turn = current;
    if (napped >= STUCK_CLAIM_NANOS && turn.stateOfCall() == IN_CLAIM) {
      throw new IllegalStateException(
          turn.holder + " has had a claim open for 2 s, and must commit or abort it");
    }
  }

  /** Call this with the queue's lock. It drops the claim of a thread that has ended. */
  @SuppressWarnings("deprecation") // threadId is not in Java 17
  private @Nullable Turn tryToTake(int state) {
    Turn turn = current;
    if (turn.revoke()) {
      CallFlag.fenceCallers();
    }
    Thread holder = turn.holder;
    if (turn.stateOfCall() != IDLE && !hasEnded(holder)) {
      return null;
    }
    Thread thread = Thread.currentThread();
    streak = thread.getId() == lastThread ? streak + 1 : 0;
    lastThread = thread.getId();
    if (turnsTaken++ == 0 || streak == TURNS_THAT_EARN_BIAS) {
      shared.release();
      turn = new Turn(thread, deputies.apply(thread));
    } else {
      turn = shared;
      turn.holder = thread;
    }
    turn.moveTo(state);
    if (current != turn) {
      current = turn;
    }
    return turn;
  }

  /** Refuses later turns on a closed handle. One that is in progress goes on. */
  public void revoke() {
    current.revoke();
  }

  /** Returns the flag of any turn in progress. It is exact once a close has fenced the callers. */
  Turn flag() {
    VarHandle.acquireFence(); // the field is read afresh
    return current;
  }

  /** A closed handle must not keep a thread, which keeps a class loader even after it has ended. */
  public void forgetThreads() {
    current = shared;
    shared.holder = null;
  }
}

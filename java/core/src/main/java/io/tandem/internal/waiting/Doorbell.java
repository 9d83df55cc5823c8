package io.tandem.internal.waiting;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.threads.Interrupts;
import io.tandem.internal.threads.VirtualThreads;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntPredicate;

/**
 * Waits for a message, or for room: spins briefly, then arms the queue's bell, looks once more, and
 * sleeps on it. {@code queue/format.h} states the bell's invariants.
 *
 * <p>A handle's waiters take turns at that, and the rest park in line. So a message wakes one
 * thread of this process rather than all, and parked virtual threads hold no carrier. The turn is
 * never held while sending or receiving.
 */
public final class Doorbell {
  /** About what a sleep and a wake-up cost. */
  private static final long SPIN_NANOS = 50_000;

  private static final int LOOKS_PER_CLOCK_READ = 8;
  private static final long NAP_NANOS = 1_000_000;

  private final QueueHandle handle;
  private final int bell;
  private final IntPredicate look;
  private final ReentrantLock turn = new ReentrantLock();
  private final Sleeper sleeper;

  /**
   * {@code look} returns whether a try is worth making. It is given the length of the message that
   * needs room, and may call the C library.
   */
  public Doorbell(QueueHandle handle, int bell, IntPredicate look) {
    this.handle = handle;
    this.bell = bell;
    this.look = look;
    this.sleeper = new Sleeper(handle, bell);
  }

  /** Waits until another try is worth making after this status. Returns the time that is left. */
  public long await(int status, int length, long nanos) throws InterruptedException {
    long start = System.nanoTime();
    handle.countWaits(1);
    try {
      holdAndWait(status, length, start, nanos);
    } finally {
      handle.countWaits(-1);
    }
    return nanos == Long.MAX_VALUE ? nanos : nanos - (System.nanoTime() - start);
  }

  private void holdAndWait(int status, int length, long start, long nanos)
      throws InterruptedException {
    handle.hold();
    try {
      if (Status.isShortage(status)) {
        nap(nanos);
        Interrupts.check();
      } else if (spinsOnly()) {
        watch(length, start, nanos);
      } else if (turn.tryLock(nanos, NANOSECONDS)) {
        try {
          watch(length, start, nanos);
        } finally {
          turn.unlock();
        }
      }
    } finally {
      handle.drop();
    }
  }

  public static void nap(long atMostNanos) {
    LockSupport.parkNanos(Math.min(atMostNanos, NAP_NANOS));
  }

  private void watch(int length, long start, long nanos) throws InterruptedException {
    long spinStart = start;
    for (boolean isFirst = true; !lookAWhile(length); isFirst = false) {
      Interrupts.check();
      handle.checkOpen();
      long now = System.nanoTime();
      spinStart = isFirst ? now : spinStart;
      if (now - start >= nanos) {
        return;
      }
      if (now - spinStart >= SPIN_NANOS && !spinsOnly()) {
        int token = NativeQueues.arm(handle.address, bell);
        // SECOND_LOOK
        if (!look.test(length) && !handle.isClosed()) {
          sleeper.sleep(token, nanos - (now - start));
        }
      }
    }
  }

  /** A spinning virtual thread would keep others off its carrier, even if it yielded. */
  private boolean spinsOnly() {
    return handle.busySpin && !VirtualThreads.isCurrent();
  }

  private boolean lookAWhile(int length) {
    for (int i = 0; i < LOOKS_PER_CLOCK_READ; i++) {
      if (look.test(length)) {
        return true;
      }
      Thread.onSpinWait();
    }
    return false;
  }
}

package io.tandem.internal.futex;

import io.tandem.internal.jni.NativePages;
import io.tandem.internal.threads.StandIns;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;

/**
 * The sleeps of one wait on a futex, which an interrupt or a close cancels. It is a channel because
 * that is the one thing that the JDK tells of an interrupt while a thread is in native code. An
 * interrupted sleep returns with the thread's status still set.
 */
final class WordSleeper extends AbstractInterruptibleChannel {
  private static final int MOST_STAND_INS = 64;
  private static final Semaphore FREE_STAND_INS = new Semaphore(MOST_STAND_INS);
  private static final long REPEAT_NANOS = 50_000;

  private final long address;
  private final int expected;

  /*
   * ROUSED: once cancel returns, no sleep is in progress or will begin. Each side writes its own
   * flag and then reads the other's. The word is the user's, so cancel cannot change it to turn back
   * a thread that is on its way into the kernel, and repeats its wake-up instead.
   */
  private volatile boolean isAsleep;
  private volatile boolean isCancelled;

  WordSleeper(long address, int expected) {
    this.address = address;
    this.expected = expected;
  }

  /** For a platform thread. */
  void sleep(long nanos) {
    begin();
    try {
      sleepUnlessCancelled(nanos);
    } finally {
      try {
        end(true);
      } catch (AsynchronousCloseException interrupted) {
        // The thread's status says so.
      }
    }
  }

  /** For a virtual thread. Returns false at once if every stand-in is taken. */
  boolean sleepThroughStandIn(long nanos) {
    Semaphore woken = new Semaphore(0);
    if (!FREE_STAND_INS.tryAcquire()) {
      return false;
    }
    try {
      StandIns.execute(
          () -> {
            sleepUnlessCancelled(nanos);
            woken.release();
          });
      woken.acquire();
    } catch (InterruptedException e) {
      cancel();
      Thread.currentThread().interrupt();
    } finally {
      FREE_STAND_INS.release();
    }
    return true;
  }

  private void sleepUnlessCancelled(long nanos) {
    isAsleep = true;
    try {
      if (!isCancelled) {
        NativePages.sleep(address, expected, nanos);
      }
    } finally {
      isAsleep = false;
    }
  }

  /** The word's other sleepers wake too, find it unchanged, and sleep again. */
  void cancel() {
    isCancelled = true;
    while (isAsleep) {
      NativePages.wake(address, Integer.MAX_VALUE);
      LockSupport.parkNanos(REPEAT_NANOS);
    }
  }

  @Override
  protected void implCloseChannel() {
    cancel();
  }
}

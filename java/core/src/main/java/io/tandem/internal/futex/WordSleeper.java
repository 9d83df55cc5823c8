package io.tandem.internal.futex;

import io.tandem.internal.jni.NativePages;
import io.tandem.internal.threads.FutexSleeper;
import java.util.concurrent.locks.LockSupport;

/** The sleeps of one wait on a user's word, which an interrupt or a close cancels. */
final class WordSleeper extends FutexSleeper {
  private static final long REPEAT_NANOS = 50_000;

  private final long address;
  private final int expected;

  /*
   * SLEEP_CANCELLED: once cancel returns, no sleep is in progress or will begin. Each side writes
   * its own flag and then reads the other's. The word belongs to the user, so cancel cannot change
   * it to stop a thread that is about to sleep in the kernel. It repeats its wake-up instead.
   */
  private volatile boolean isAsleep;
  private volatile boolean isCancelled;

  WordSleeper(long address, int expected) {
    this.address = address;
    this.expected = expected;
  }

  @Override
  protected long block(long nanos) {
    isAsleep = true;
    try {
      if (!isCancelled) {
        NativePages.sleep(address, expected, nanos);
      }
      return 0;
    } finally {
      isAsleep = false;
    }
  }

  /** The word's other sleepers wake too, find it unchanged, and sleep again. */
  @Override
  protected void cancel() {
    isCancelled = true;
    while (isAsleep) {
      NativePages.wake(address, Integer.MAX_VALUE);
      LockSupport.parkNanos(REPEAT_NANOS);
    }
  }
}

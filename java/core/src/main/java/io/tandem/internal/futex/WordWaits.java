package io.tandem.internal.futex;

import static io.tandem.internal.memory.Words.INT;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.NativePages;
import io.tandem.internal.memory.Region;
import io.tandem.internal.threads.Interrupts;
import io.tandem.internal.threads.VirtualThreads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;

/** The threads that wait on the words of one region. The caller has checked every offset. */
public final class WordWaits {
  /** Whoever changed the word may have been killed before its wake-up, or have no library. */
  private static final long LONGEST_SLEEP_NANOS = 100_000_000;

  // With no futex to sleep on, a thread sleeps for a fraction of the time that it has waited.
  private static final int NAPS_PER_TIME_WAITED = 8;
  private static final long SHORTEST_NAP_NANOS = 50_000;
  private static final long LONGEST_NAP_NANOS = 10_000_000;

  /** Bounds the platform threads that sleep for virtual ones. */
  private static final Semaphore FREE_PROXIES = new Semaphore(64);

  private final Region region;
  private final long longestSleep;
  private final WordWaitGroups groups = new WordWaitGroups();

  /** Guarded by this. */
  private final List<WordSleeper> sleepers = new ArrayList<>();

  public WordWaits(Region region) {
    this(region, LONGEST_SLEEP_NANOS);
  }

  WordWaits(Region region, long longestSleep) {
    this.region = region;
    this.longestSleep = longestSleep;
  }

  /** Returns true once the word differs or the region is closed, and false after the timeout. */
  public boolean awaitChange(long offset, int expected, long nanos) throws InterruptedException {
    Interrupts.check();
    boolean isOver = isOver(offset, expected);
    if (isOver || nanos <= 0) {
      return isOver;
    }
    long start = System.nanoTime();
    return VirtualThreads.isCurrent()
        ? watchInGroup(offset, expected, start, nanos)
        : watch(offset, expected, start, nanos);
  }

  private boolean watchInGroup(long offset, int expected, long start, long nanos)
      throws InterruptedException {
    WordWaitGroups.Group group = groups.join(offset, expected);
    try {
      if (!group.watchPermit.tryAcquire(nanos, NANOSECONDS)) {
        return isOver(offset, expected);
      }
      try {
        return watch(offset, expected, start, nanos);
      } finally {
        group.watchPermit.release();
      }
    } finally {
      groups.leave(group);
    }
  }

  /**
   * A change takes precedence over an interrupt or the timeout, so that a wake-up that was meant
   * for one thread is not lost.
   */
  private boolean watch(long offset, int expected, long start, long nanos)
      throws InterruptedException {
    WordSleeper sleeper = new WordSleeper(region.address() + offset, expected);
    register(sleeper); // before the check: a close either finds the sleeper, or is seen
    try {
      while (!isOver(offset, expected)) {
        Interrupts.check();
        long waited = System.nanoTime() - start;
        if (waited >= nanos) {
          return false;
        }
        if (!trySleep(sleeper, Math.min(nanos - waited, longestSleep))) {
          LockSupport.parkNanos(Math.min(nanos - waited, napAfter(waited)));
        }
      }
      return true;
    } finally {
      unregister(sleeper);
    }
  }

  private boolean isOver(long offset, int expected) {
    int found = (int) INT.getVolatile(region.chunkAt(offset), Region.indexInChunk(offset));
    return found != expected || region.isClosed();
  }

  private static boolean trySleep(WordSleeper sleeper, long nanos) {
    if (!NativeLibrary.isLoaded()) {
      return false;
    }
    if (!VirtualThreads.isCurrent()) {
      sleeper.sleep(nanos);
      return true;
    }
    if (!FREE_PROXIES.tryAcquire()) {
      return false;
    }
    try {
      sleeper.sleepByProxy(nanos);
      return true;
    } finally {
      FREE_PROXIES.release();
    }
  }

  private static long napAfter(long waited) {
    return Math.min(SHORTEST_NAP_NANOS + waited / NAPS_PER_TIME_WAITED, LONGEST_NAP_NANOS);
  }

  private synchronized void register(WordSleeper sleeper) {
    sleepers.add(sleeper);
  }

  private synchronized void unregister(WordSleeper sleeper) {
    sleepers.remove(sleeper);
  }

  public void wake(long offset, int most) {
    if (NativeLibrary.isLoaded()) {
      NativePages.wake(region.address() + offset, most);
    }
  }

  /**
   * Ends every wait, and closes the region. The kernel identifies a futex by its page, so the
   * sleepers must be woken (SLEEP_CANCELLED) before zero pages replace it. It allocates nothing.
   */
  public void closeRegion() {
    region.markClosed();
    synchronized (this) {
      for (int i = 0; i < sleepers.size(); i++) {
        sleepers.get(i).cancel();
      }
    }
    region.close();
  }
}

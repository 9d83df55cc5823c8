package io.tandem.internal.jni;

/** Thread placement, the helping lock, the wait list and DCAS. Most return a {@link Status}. */
public final class NativeRealtime {
  /** From {@link #join} and {@link #choose}. */
  public static final int NO_WAITER = 0;

  private NativeRealtime() {}

  public static native int setPriority(int priority);

  public static native int setCpu(int cpu);

  public static native int acquire(long lock, long timeoutNanos);

  public static native int release(long lock);

  /** As {@link #release}, but the next owner is told of a death. */
  public static native int abandon(long lock);

  /** A number for the lock's owner. */
  public static native long ownerOf(long lock);

  /** What {@link #ownerOf} gives while the calling thread holds a lock. */
  public static native long callerAsOwner();

  public static native boolean isDead(long owner);

  /** Runs a full fence on every thread of this process. False if the kernel will not. */
  public static native boolean fenceThreads();

  public static native boolean isHeld(long lock);

  public static native boolean wasInherited(long lock);

  /** Returns 0 if memory is short. */
  public static native long createQueue(int capacity);

  public static native void destroyQueue(long queue);

  /** Every waiter's number is below this. */
  public static native int nodeCount(long queue);

  /** Returns the caller's number as a waiter. */
  public static native int join(long queue);

  public static native boolean isWoken(long queue, int waiter);

  /** Returns whether the waiter had been chosen. */
  public static native boolean leave(long queue, int waiter);

  /** Marks the oldest waiter as woken, and returns its number. */
  public static native int choose(long queue);

  /** As many choices as this reach everyone who is waiting now. */
  public static native int bound(long queue);

  /** Returns the value, or a number that no word can hold, which {@link #failureOfLoad} reads. */
  public static native long load(long word);

  public static int failureOfLoad(long impossibleValue) {
    return (int) (impossibleValue - Long.MIN_VALUE);
  }

  public static native int store(long word, long value);

  public static native int compareAndSet(
      long first,
      long firstExpected,
      long firstValue,
      long second,
      long secondExpected,
      long secondValue);
}

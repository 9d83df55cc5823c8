package io.tandem.realtime;

import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.NativeRealtime;
import io.tandem.internal.memory.Reaper;
import io.tandem.internal.threads.Interrupts;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A queue in which threads sleep until another thread wakes them, with no lock around it.
 *
 * <pre>{@code
 * WaitQueue queue = WaitQueue.create(64);
 * AtomicBoolean ready = new AtomicBoolean();
 *
 * queue.await(ready::get, Duration.ofSeconds(1)); // one thread
 *
 * ready.set(true); // another
 * queue.wakeOne();
 * }</pre>
 *
 * <p>Any thread of this process may call any method, virtual ones too. If a thread makes a
 * condition true and then wakes, a waiter either sees the condition or is in the queue for that
 * wake. What a thread did before a wake happens before the return of the wait that it ends.
 *
 * <p>No wake-up is lost. One that races a timeout is either taken by that waiter or goes to
 * another. One that reaches a waiter who cannot use it, because it was interrupted or its condition
 * threw or had already held, is passed on.
 *
 * <p>Joining, leaving and choosing a waiter are lock-free, with up to 256 wakes in progress at
 * once. Threads sleep and are woken through {@link LockSupport}. The collector frees the queue.
 */
public final class WaitQueue {
  /** The most waiters that a queue can be made for. */
  public static final int MAX_CAPACITY = 10_000_000;

  private final long handle;
  private final int capacity;

  /**
   * The threads, by waiter index. A waiter writes its entry and then checks whether it is marked as
   * woken, and a waker sets that mark and then reads the entry, so one sees the other. A late waker
   * may unpark the entry's next thread, which parks again.
   */
  private final AtomicReferenceArray<@Nullable Thread> threads;

  private WaitQueue(int capacity) {
    long created = NativeRealtime.createQueue(capacity);
    if (created == 0) {
      throw new OutOfMemoryError("the system refused the memory for " + capacity + " waiters");
    }
    this.handle = created;
    this.capacity = capacity;
    int nodeCount = NativeRealtime.nodeCount(created);
    Reaper.watch(this, () -> NativeRealtime.destroyQueue(created));
    this.threads = new AtomicReferenceArray<>(nodeCount);
  }

  /**
   * Makes a queue in which {@code capacity} threads can wait at once.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and {@link #MAX_CAPACITY}
   * @throws UnsupportedOperationException without the native library
   */
  public static WaitQueue create(int capacity) {
    if (capacity < 1 || capacity > MAX_CAPACITY) {
      throw new IllegalArgumentException(
          "a capacity of " + capacity + " is not between 1 and " + MAX_CAPACITY);
    }
    NativeLibrary.require("WaitQueue");
    return new WaitQueue(capacity);
  }

  /**
   * Waits for one wake-up, and returns false if the time ran out first. A wake that came before
   * this call is not remembered.
   *
   * @throws IllegalStateException if the queue is full
   */
  public boolean await(Duration timeout) throws InterruptedException {
    return awaitNanos(null, TimeUnit.NANOSECONDS.convert(timeout));
  }

  /**
   * Waits until the condition holds, and returns false if the time ran out first. The calling
   * thread evaluates the condition at the start and after each wake-up, and never again once it has
   * returned true. The condition may therefore have a side effect, such as taking a permit.
   *
   * @throws IllegalStateException if the queue is full
   */
  public boolean await(BooleanSupplier condition, Duration timeout) throws InterruptedException {
    return awaitNanos(Objects.requireNonNull(condition), TimeUnit.NANOSECONDS.convert(timeout));
  }

  /** Wakes the thread that has waited longest, and returns false if none was waiting. */
  public boolean wakeOne() {
    int waiter = NativeRealtime.choose(handle);
    Reference.reachabilityFence(this);
    if (waiter == NativeRealtime.NO_WAITER) {
      return false;
    }
    LockSupport.unpark(threads.get(waiter));
    return true;
  }

  /** Wakes all that are waiting, and perhaps some that come during the call. Returns how many. */
  public int wakeAll() {
    int bound = NativeRealtime.bound(handle);
    Reference.reachabilityFence(this);
    int woken = 0;
    while (woken < bound && wakeOne()) {
      woken++;
    }
    return woken;
  }

  private boolean awaitNanos(@Nullable BooleanSupplier condition, long nanos)
      throws InterruptedException {
    Interrupts.check();
    if (holds(condition)) {
      return true;
    }
    long deadline = System.nanoTime() + Math.max(nanos, 0);
    boolean hasUnusedWake = false;
    try {
      boolean isDone = false;
      while (!isDone) {
        int waiter = join();
        try {
          if (holds(condition)) {
            return true;
          }
          parkUntilWoken(waiter, deadline);
        } finally {
          hasUnusedWake = leave(waiter);
        }
        if (!hasUnusedWake) {
          return false;
        }
        isDone = condition == null || condition.getAsBoolean();
        hasUnusedWake = false;
      }
      return true;
    } finally {
      if (hasUnusedWake) {
        wakeOne();
      }
      Reference.reachabilityFence(this);
    }
  }

  private static boolean holds(@Nullable BooleanSupplier condition) {
    return condition != null && condition.getAsBoolean();
  }

  private int join() {
    int waiter = NativeRealtime.join(handle);
    if (waiter == NativeRealtime.NO_WAITER) {
      throw new IllegalStateException(
          "the queue already has its " + capacity + " waiters; create it with a larger capacity");
    }
    threads.set(waiter, Thread.currentThread());
    return waiter;
  }

  private void parkUntilWoken(int waiter, long deadline) throws InterruptedException {
    while (!NativeRealtime.isWoken(handle, waiter)) {
      Interrupts.check();
      long remaining = deadline - System.nanoTime();
      if (remaining <= 0) {
        return;
      }
      LockSupport.parkNanos(this, remaining);
    }
  }

  private boolean leave(int waiter) {
    threads.set(waiter, null); // first, since leaving gives the entry to someone else
    return NativeRealtime.leave(handle, waiter);
  }
}

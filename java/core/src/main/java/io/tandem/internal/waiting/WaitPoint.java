package io.tandem.internal.waiting;

import io.tandem.internal.queue.QueueHandle;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Where a handle's threads wait for a message, or for room. {@code queue/format.h} states the event
 * count's invariants.
 */
public final class WaitPoint {
  private static final long NAP_NANOS = 1_000_000;

  private final QueueHandle handle;
  private final int eventCount;
  private final SpinBudget budget = new SpinBudget();
  private final VirtualWaiters virtualWaiters = new VirtualWaiters();

  /** So that a wait allocates nothing, unless it is one of several at once. */
  private final AtomicReference<@Nullable Waiter> spare = new AtomicReference<>();

  public WaitPoint(QueueHandle handle, int eventCount) {
    this.handle = handle;
    this.eventCount = eventCount;
  }

  /**
   * Waits until {@code isReady} says that an attempt is worth making, and returns the time that is
   * left. The predicate is given the length of the message that needs room, and may call the C
   * library.
   */
  public long await(IntPredicate isReady, int length, long nanos) throws InterruptedException {
    Waiter waiter = begin(length, nanos);
    boolean isFound = false;
    try {
      do {
        isFound = isReady.test(length);
      } while (!isFound && waiter.keepWaiting());
      return waiter.timeLeft();
    } finally {
      end(waiter, isFound);
    }
  }

  /** If it returns, {@link #end} must follow, with none of the user's code between. */
  public Waiter begin(int length, long nanos) {
    Waiter waiter = spare.getAndSet(null);
    if (waiter == null) {
      waiter = new Waiter(handle, eventCount, budget, virtualWaiters);
    }
    handle.holdForWait();
    waiter.begin(length, nanos);
    return waiter;
  }

  public void end(Waiter waiter, boolean hasSucceeded) {
    try {
      waiter.end(hasSucceeded);
      spare.setRelease(waiter); // for the next thread that takes it
    } finally {
      handle.dropAfterWait();
    }
  }

  public static void nap(long atMostNanos) {
    LockSupport.parkNanos(Math.min(atMostNanos, NAP_NANOS));
  }
}

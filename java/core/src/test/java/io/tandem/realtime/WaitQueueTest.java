package io.tandem.realtime;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Threads;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class WaitQueueTest {
  private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();
  private static final Duration TIMEOUT = Duration.ofSeconds(5);

  private final WaitQueue queue = WaitQueue.create(4);

  @Test
  void timesOutAndRemembersNoEarlierWake() throws Exception {
    assertFalse(queue.wakeOne());
    assertEquals(0, queue.wakeAll());
    LockSupport.unpark(Thread.currentThread());
    long start = System.nanoTime();
    assertFalse(queue.await(Duration.ofMillis(20)));
    assertTrue(System.nanoTime() - start >= 20_000_000);
    assertFalse(queue.await(() -> false, FOREVER.negated()));
    assertTrue(queue.await(() -> true, Duration.ZERO));
  }

  @Test
  void wakesTheOldestFirstAndHoldsExactlyItsCapacity() throws Exception {
    List<Threads.Task<Boolean>> waiters = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      waiters.add(startWaiter(() -> queue.await(FOREVER)));
    }
    assertThrows(IllegalStateException.class, () -> queue.await(FOREVER));
    assertTrue(queue.wakeOne());
    assertTrue(waiters.get(0).join());
    assertEquals(3, queue.wakeAll());
    for (Threads.Task<Boolean> waiter : waiters) {
      assertTrue(waiter.join());
    }
  }

  @Test
  void anInterruptedWaiterLeaves() throws Exception {
    var waiter =
        startWaiter(() -> assertThrows(InterruptedException.class, () -> queue.await(FOREVER)));
    waiter.thread().interrupt();
    waiter.join();
    assertFalse(queue.wakeOne());
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, () -> queue.await(() -> true, FOREVER));
  }

  @Test
  void aWakeThatWasNotNeededIsPassedOn() throws Exception {
    List<Threads.Task<Boolean>> younger = new ArrayList<>();
    AtomicInteger checks = new AtomicInteger();
    BooleanSupplier holdsAsAWakeArrives =
        () ->
            checks.incrementAndGet() == 2
                && younger.add(startWaiter(() -> queue.await(Duration.ofSeconds(2))))
                && queue.wakeOne();
    assertTrue(queue.await(holdsAsAWakeArrives, TIMEOUT));
    assertTrue(younger.get(0).join());
  }

  @Test
  void aWakeIsPassedOnWhenTheConditionThrows() throws Exception {
    AtomicInteger divisor = new AtomicInteger(1);
    var older = startWaiter(() -> queue.await(() -> 1 / divisor.get() == 0, FOREVER));
    var younger = startWaiter(() -> queue.await(TIMEOUT));
    divisor.set(0);
    assertTrue(queue.wakeOne());
    assertThrows(ArithmeticException.class, older::join);
    assertTrue(younger.join());
  }

  @Test
  void aSemaphoreMadeOfItNeverStrandsAWaiter() throws Exception {
    Semaphore token = new Semaphore(1);
    Threads.race(
        4,
        number -> {
          boolean hasShortTimeout = number % 2 == 0;
          for (int i = 0; i < 300; i++) {
            if (queue.await(token::tryAcquire, hasShortTimeout ? Duration.ofNanos(i) : TIMEOUT)) {
              LockSupport.parkNanos(1); // so that the others have to wait
              token.release();
              queue.wakeOne();
            } else {
              assertTrue(hasShortTimeout);
            }
          }
        });
    assertEquals(1, token.availablePermits());
  }

  @Test
  void aBadCapacityIsRefused() {
    assertThrows(IllegalArgumentException.class, () -> WaitQueue.create(0));
    assertThrows(
        IllegalArgumentException.class, () -> WaitQueue.create(WaitQueue.MAX_CAPACITY + 1));
  }

  @Test
  void allocatesNothing() throws Exception {
    Duration shortTimeout = Duration.ofNanos(100_000);
    assertEquals(
        0,
        Threads.bytesAllocatedBy(run -> assertFalse(queue.await(shortTimeout) || queue.wakeOne())));
  }

  private <T> Threads.Task<T> startWaiter(Callable<T> body) {
    Threads.Task<T> task = Threads.start(body);
    while (!queue.equals(LockSupport.getBlocker(task.thread())) && !task.result().isDone()) {
      LockSupport.parkNanos(100_000);
    }
    return task;
  }
}

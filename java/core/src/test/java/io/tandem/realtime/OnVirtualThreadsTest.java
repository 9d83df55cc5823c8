package io.tandem.realtime;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("processes")
class OnVirtualThreadsTest {
  /** More than there may be platform threads that use Dcas. */
  private static final int THREADS = 10_000;

  @Test
  void theLockAndPlacementRefuseThemAndTheRestServeThem() throws Exception {
    List<String> command =
        Child.java(
            Child.newJdk(),
            Scenario.class,
            "-Djdk.virtualThreadScheduler.parallelism=1",
            "-Djdk.virtualThreadScheduler.maxPoolSize=1");
    assertEquals("done", Child.run(command));
  }

  static final class Scenario {
    private Scenario() {}

    public static void main(String[] args) throws Exception {
      var threads =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      threads.submit(Scenario::beRefused).get();

      WaitQueue queue = WaitQueue.create(THREADS);
      Dcas arrivals = Dcas.create(2);
      List<Future<Boolean>> waiters = new ArrayList<>();
      for (int i = 0; i < THREADS; i++) {
        waiters.add(
            threads.submit(
                () -> {
                  long seen = arrivals.get(0);
                  assertTrue(arrivals.compareAndSet(0, seen, seen + 1, 1, seen, seen + 1));
                  return queue.await(() -> arrivals.get(1) < 0, Duration.ofSeconds(60));
                }));
      }
      // They can all arrive only if those who wait leave the one carrier free.
      while (!arrivals.compareAndSet(0, THREADS, 0, 1, THREADS, -1)) {
        Thread.sleep(1);
      }
      queue.wakeAll();
      for (Future<Boolean> waiter : waiters) {
        assertTrue(waiter.get());
      }
      System.out.println("done");
    }

    private static void beRefused() {
      HelpingLock lock = HelpingLock.create();
      String message = assertThrows(UnsupportedOperationException.class, lock::lock).getMessage();
      assertTrue(message.contains("platform threads"), message);
      assertThrows(UnsupportedOperationException.class, lock::tryLock);
      assertThrows(IllegalMonitorStateException.class, lock::unlock);
      assertFalse(lock.isHeldByCurrentThread());
      assertThrows(UnsupportedOperationException.class, () -> Placement.setPriority(1));
      assertThrows(UnsupportedOperationException.class, () -> Placement.setCpu(0));
    }
  }
}

package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.waiting.Timeouts;
import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("processes")
class VirtualThreadsTest {
  private static final int WAITERS = 10_000;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void tenThousandWaitOnOneCarrierAndLeaveItFree(
      boolean spin, @TempDir(factory = SharedMemoryFolder.class) Path folder) throws Exception {
    List<String> command =
        Child.java(
            Child.newJdk(),
            Scenario.class,
            "-Djdk.virtualThreadScheduler.parallelism=1",
            "-Djdk.virtualThreadScheduler.maxPoolSize=1",
            "-XX:MaxDirectMemorySize=2m");
    command.addAll(List.of(folder.resolve("fifo").toString(), Boolean.toString(spin)));
    assertEquals("done", Child.run(command));
  }

  static final class Scenario {
    private Scenario() {}

    public static void main(String[] args) throws Exception {
      QueueOptions options = Kind.capacity(4096);
      Fifo fifo =
          Fifo.open(
              Path.of(args[0]), Boolean.parseBoolean(args[1]) ? options.withBusySpin() : options);
      var threads =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);

      List<Future<byte[]>> takers = startTakers(threads, fifo);
      // Were the carrier asleep in a futex between these, they would take half an hour.
      for (int i = 0; i < WAITERS; i++) {
        threads.submit(() -> {}).get();
      }
      assertTrue(ManagementFactory.getThreadMXBean().getThreadCount() < 20);
      for (int i = 0; i < WAITERS; i++) {
        byte[] message = TestMessages.message(i, 32);
        Future<?> unused = threads.submit(() -> fifo.offer(message, Timeouts.FOREVER));
      }
      Set<Integer> ids = new HashSet<>();
      for (Future<byte[]> taker : takers) {
        ids.add(TestMessages.idOf(taker.get()));
      }
      assertEquals(WAITERS, ids.size());

      takers = startTakers(threads, fifo);
      takers.subList(0, WAITERS / 2).forEach(taker -> taker.cancel(true));
      fifo.close();
      for (Future<byte[]> taker : takers.subList(WAITERS / 2, WAITERS)) {
        assertEquals(
            IllegalStateException.class,
            assertThrows(ExecutionException.class, taker::get).getCause().getClass());
      }
      System.out.println("done");
    }

    private static List<Future<byte[]>> startTakers(ExecutorService threads, Fifo fifo)
        throws InterruptedException {
      CountDownLatch started = new CountDownLatch(WAITERS);
      List<Future<byte[]>> takers = new ArrayList<>();
      for (int i = 0; i < WAITERS; i++) {
        takers.add(
            threads.submit(
                () -> {
                  started.countDown();
                  return fifo.take();
                }));
      }
      started.await();
      return takers;
    }
  }
}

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
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("processes")
class VirtualThreadsTest {
  private static final int WAITERS = 10_000;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("slow")
  void tenThousandWaitOnOneCarrierAndLeaveItFree(
      boolean spin, @TempDir(factory = SharedMemoryFolder.class) Path folder) throws Exception {
    runOnOneCarrier(Scenario.class, folder.resolve("fifo"), spin);
  }

  @Test
  void theWaitersOfRingsAndTopicsLeaveTheirCarrierFree(
      @TempDir(factory = SharedMemoryFolder.class) Path folder) throws Exception {
    runOnOneCarrier(Relay.class, folder, true);
  }

  @Test
  void noSenderIsStarvedWhateverItsLength(@TempDir(factory = SharedMemoryFolder.class) Path folder)
      throws Exception {
    runOnOneCarrier(MixedLengths.class, folder.resolve("fifo"), false);
  }

  private static void runOnOneCarrier(Class<?> main, Path path, boolean spin) throws Exception {
    List<String> command =
        Child.java(
            Child.newJdk(),
            main,
            "-Djdk.virtualThreadScheduler.parallelism=1",
            "-Djdk.virtualThreadScheduler.maxPoolSize=1",
            "-XX:MaxDirectMemorySize=2m");
    command.addAll(List.of(path.toString(), Boolean.toString(spin)));
    assertEquals("done", Child.run(command));
  }

  private static ExecutorService virtualThreads() throws ReflectiveOperationException {
    return (ExecutorService)
        Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
  }

  private static QueueOptions options(String spin) {
    return Boolean.parseBoolean(spin) ? Kind.capacity(4096).withBusySpin() : Kind.capacity(4096);
  }

  /** Each side waits for the other, which can run only if the waiter gives up the carrier. */
  static final class Relay {
    private static final int MESSAGES = 2000;

    private Relay() {}

    public static void main(String[] args) throws Exception {
      ExecutorService threads = virtualThreads();
      for (Kind kind : List.of(Kind.RING, Kind.TOPIC)) {
        Path file = Path.of(args[0], kind.word());
        try (MessageSender sender = kind.sender(file, options(args[1]));
            MessageReceiver receiver = kind.receiver(file, options(args[1]))) {
          Callable<Object> take =
              () -> {
                for (int id = 0; id < MESSAGES; id++) {
                  assertEquals(id, TestMessages.idOf(receiver.take()));
                }
                return null;
              };
          Callable<Object> put =
              () -> {
                for (int id = 0; id < MESSAGES; id++) {
                  sender.put(TestMessages.message(id, 2000));
                }
                return null;
              };
          for (Future<Object> side : List.of(threads.submit(take), threads.submit(put))) {
            side.get();
          }
        }
      }
      System.out.println("done");
    }
  }

  /** The waiters are a long put, many puts that keep the FIFO full, and then a short put. */
  static final class MixedLengths {
    private static final int CROWD = 100;

    private MixedLengths() {}

    public static void main(String[] args) throws Exception {
      Fifo fifo = Fifo.open(Path.of(args[0]), options(args[1]));
      while (fifo.offer(new byte[8])) {}
      ExecutorService threads = virtualThreads();
      Future<Boolean> longPut = threads.submit(() -> fifo.offer(new byte[2000], Timeouts.FOREVER));
      for (int i = 0; i < CROWD; i++) {
        Future<?> unused =
            threads.submit(
                () -> {
                  while (true) {
                    fifo.put(new byte[200]);
                  }
                });
      }
      Future<Boolean> shortPut = threads.submit(() -> fifo.offer(new byte[8], Timeouts.FOREVER));
      threads.submit(() -> {}).get(); // on one carrier, all before it are now waiting
      fifo.take();
      assertTrue(shortPut.get(5, TimeUnit.SECONDS));
      for (int taken = 0; !longPut.isDone(); taken++) {
        assertTrue(taken < 500, "the long put is starved");
        fifo.take();
        Thread.sleep(1);
      }
      System.out.println("done");
    }
  }

  static final class Scenario {
    private Scenario() {}

    public static void main(String[] args) throws Exception {
      Fifo fifo = Fifo.open(Path.of(args[0]), options(args[1]));
      ExecutorService threads = virtualThreads();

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

package io.tandem.internal.futex;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.internal.memory.MemoryRegions;
import io.tandem.testing.Child;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Most waits here never recheck the word unless woken, so that a lost wake-up fails the test. */
class WordWaitsTest {
  private static final long LONG_NANOS = HOURS.toNanos(1);
  private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();
  private static final Duration TIMEOUT = Duration.ofSeconds(10);

  private Path file;
  private NativeMemory memory;
  private WordWaits waits;

  @BeforeEach
  void map(@TempDir Path folder) throws IOException {
    file = folder.resolve("words");
    memory = NativeMemory.map(file, 64);
    waits = waitsWithoutRecheck(memory);
  }

  @AfterEach
  void close() {
    memory.close();
  }

  private static WordWaits waitsWithoutRecheck(NativeMemory memory) {
    return new WordWaits(MemoryRegions.of(memory), LONG_NANOS);
  }

  private Threads.Task<Boolean> startSleeper() throws InterruptedException {
    return asleep(Threads.start(() -> waits.awaitChange(8, 0, LONG_NANOS)));
  }

  private static <T> Threads.Task<T> asleep(Threads.Task<T> task) throws InterruptedException {
    while (Arrays.stream(task.thread().getStackTrace())
        .noneMatch(frame -> frame.isNativeMethod() && frame.getMethodName().equals("sleep"))) {
      assertFalse(task.result().isDone());
      Thread.sleep(1);
    }
    return task;
  }

  private static <T> T outcomeOf(Threads.Task<T> task) {
    return assertTimeoutPreemptively(TIMEOUT, task::join);
  }

  @Test
  void aWaitEndsWithAChangeOrItsTimeout() throws Exception {
    assertTrue(memory.awaitChange(8, 1, FOREVER));
    assertFalse(memory.awaitChange(8, 0, FOREVER.negated()));
    assertFalse(memory.awaitChange(8, 0, Duration.ofMillis(2)));
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, () -> memory.awaitChange(8, 1, FOREVER));
  }

  @Test
  void aChangeWithNoWakeUpIsNoticedAllTheSame() throws Exception {
    var waiter = asleep(Threads.start(() -> memory.slice(8, 4).awaitChange(0, 0, FOREVER)));
    memory.setInt(8, 1);
    assertTrue(outcomeOf(waiter));
  }

  @Test
  void twoThreadsTakeTurnsWithNoWakeUpLost() {
    Threads.Body player =
        number -> {
          for (int turn = number; turn < 2000; turn += 2) {
            assertTrue(waits.awaitChange(8, turn - 1, LONG_NANOS));
            memory.setInt(8, turn + 1);
            memory.slice(8, 4).wakeOne(0);
          }
        };
    assertTimeoutPreemptively(TIMEOUT, () -> Threads.race(2, player));
  }

  @Test
  @Tag("processes")
  void anotherProcessWakesEverySleeper() throws Exception {
    List<Threads.Task<Boolean>> sleepers = List.of(startSleeper(), startSleeper(), startSleeper());
    Child.run(Child.java(Waker.class, "-Dfile=" + file));
    sleepers.forEach(sleeper -> assertTrue(outcomeOf(sleeper)));
  }

  static final class Waker {
    private Waker() {}

    public static void main(String[] args) throws IOException {
      try (NativeMemory memory = NativeMemory.map(Path.of(System.getProperty("file")))) {
        memory.setInt(8, 1);
        memory.wakeAll(8);
      }
    }
  }

  @Test
  void anInterruptEndsOnlyItsOwnThreadsWaitWheneverItComes() throws Exception {
    var bystander = startSleeper();
    for (int round = 0; round < 200; round++) {
      var waiter =
          round == 0 ? startSleeper() : Threads.start(() -> waits.awaitChange(8, 0, LONG_NANOS));
      for (int spins = 0; spins < 20 * round; spins++) {
        Thread.onSpinWait();
      }
      waiter.thread().interrupt();
      assertThrows(InterruptedException.class, () -> outcomeOf(waiter));
    }
    assertFalse(bystander.result().isDone());
    memory.setInt(8, 1);
    memory.wakeAll(8);
    assertTrue(outcomeOf(bystander));
  }

  @Test
  void aCloseWakesTheSleepersOfAFile() throws Exception {
    var sleeper = startSleeper();
    assertTimeoutPreemptively(TIMEOUT, waits::closeRegion);
    assertTrue(outcomeOf(sleeper));
  }

  @Test
  void aWaitThatIsEndedByACloseThrows() throws Exception {
    var waiter = asleep(Threads.start(() -> memory.awaitChange(8, 0, FOREVER)));
    memory.slice(0, 1).close();
    assertThrows(IllegalStateException.class, () -> outcomeOf(waiter));
  }

  @Test
  @Tag("processes")
  void virtualThreadsLeaveTheirCarrierFreeAndShareFewProxyThreads() throws Exception {
    List<String> command =
        Child.java(
            Child.newJdk(),
            Crowd.class,
            "-Djdk.virtualThreadScheduler.parallelism=1",
            "-Djdk.virtualThreadScheduler.maxPoolSize=1");
    assertEquals("done", Child.run(command));
  }

  static final class Crowd {
    private static final int THREADS = 1000;

    private Crowd() {}

    public static void main(String[] args) throws Exception {
      NativeMemory memory = NativeMemory.allocate(4 * THREADS);
      WordWaits waits = waitsWithoutRecheck(memory);
      ExecutorService doomed = virtualThreads();
      Future<Boolean> watcher = doomed.submit(() -> waits.awaitChange(0, 0, LONG_NANOS));
      ExecutorService threads = virtualThreads();
      List<Future<Boolean>> onOneWord = new ArrayList<>();
      for (int i = 0; i < THREADS; i++) {
        onOneWord.add(threads.submit(() -> waits.awaitChange(0, 0, LONG_NANOS)));
      }
      assertFalse(threads.submit(() -> waits.awaitChange(0, 0, 1_000_000)).get(10, SECONDS));
      assertTrue(ManagementFactory.getThreadMXBean().getThreadCount() < 32);
      doomed.shutdownNow();
      assertFailsWith(InterruptedException.class, watcher);
      memory.setInt(0, 1);
      memory.wakeAll(0);
      for (Future<Boolean> waiter : onOneWord) {
        assertTrue(waiter.get(10, SECONDS));
      }

      List<Future<Boolean>> onTheirOwn = new ArrayList<>();
      for (int i = 1; i < THREADS / 4; i++) {
        long offset = 4L * i;
        onTheirOwn.add(threads.submit(() -> memory.awaitChange(offset, 0, FOREVER)));
      }
      assertFalse(threads.submit(() -> waits.awaitChange(0, 1, 1_000_000)).get(10, SECONDS));
      assertTrue(ManagementFactory.getThreadMXBean().getThreadCount() < THREADS / 5);
      memory.close();
      onTheirOwn.forEach(waiter -> assertFailsWith(IllegalStateException.class, waiter));
      System.out.println("done");
    }

    private static ExecutorService virtualThreads() throws ReflectiveOperationException {
      return (ExecutorService)
          Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    }

    private static void assertFailsWith(Class<?> type, Future<?> waiter) {
      assertInstanceOf(
          type, assertThrows(ExecutionException.class, () -> waiter.get(10, SECONDS)).getCause());
    }
  }
}

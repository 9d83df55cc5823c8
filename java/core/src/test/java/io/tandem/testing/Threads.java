package io.tandem.testing;

import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/** Threads whose failures fail the test. They are daemons, so that a timeout leaves none behind. */
public final class Threads {
  public interface Body {
    void run(int number) throws Exception;
  }

  public record Task<T>(Thread thread, FutureTask<T> result) {
    public T join() throws Exception {
      try {
        return result.get();
      } catch (ExecutionException e) {
        if (e.getCause() instanceof Exception cause) {
          throw cause;
        }
        throw new AssertionError(e.getCause());
      }
    }
  }

  private Threads() {}

  public static <T> Task<T> start(Callable<T> body) {
    FutureTask<T> result = new FutureTask<>(body);
    Thread thread = new Thread(result);
    thread.setDaemon(true);
    thread.start();
    return new Task<>(thread, result);
  }

  /** Starts them together, and fails as soon as any does. */
  public static void race(int count, Body body) throws Exception {
    CountDownLatch allStarted = new CountDownLatch(count);
    List<Task<Integer>> running = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int number = i;
      running.add(
          start(
              () -> {
                allStarted.countDown();
                allStarted.await();
                body.run(number);
                return number;
              }));
    }
    while (!running.isEmpty()) {
      running.get(0).thread().join(10);
      for (Task<Integer> task : List.copyOf(running)) {
        if (task.result().isDone()) {
          task.join();
          running.remove(task);
        }
      }
    }
  }

  /**
   * Repeats a check while another thread repeats a change. The check returns what it has read, and
   * goes on until that has changed often, since a fixed number of rounds can end before the two
   * threads have ever run at once.
   */
  public static void checkWhileChanging(LongConsumer change, LongSupplier check) throws Exception {
    AtomicBoolean isOver = new AtomicBoolean();
    race(
        2,
        number -> {
          try {
            if (number == 0) {
              repeatUntilChanged(check, isOver);
            }
            for (long round = 1; number == 1 && !isOver.get(); round++) {
              change.accept(round);
            }
          } finally {
            isOver.set(true);
          }
        });
  }

  private static void repeatUntilChanged(LongSupplier check, AtomicBoolean isOver) {
    long last = check.getAsLong();
    for (long round = 0, changes = 0;
        (round < 200_000 || changes < 100) && !isOver.get();
        round++) {
      long seen = check.getAsLong();
      changes += seen == last ? 0 : 1;
      last = seen;
    }
  }

  /** The fewest bytes that the calling thread allocates in one of several runs of the body. */
  public static long bytesAllocatedBy(Body body) throws Exception {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long fewest = Long.MAX_VALUE;
    for (int run = 0; run < 5; run++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      body.run(run);
      fewest = Math.min(fewest, threads.getCurrentThreadAllocatedBytes() - before);
    }
    return fewest;
  }
}

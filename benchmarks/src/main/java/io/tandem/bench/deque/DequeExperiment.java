package io.tandem.bench.deque;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Warmup;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
import org.HdrHistogram.Histogram;

/** What JMH cannot measure, as a process: {@code paper|fairness CONTENDER THREADS MILLIS}. */
final class DequeExperiment {
  private static final int PAPER_OPERATIONS = 1_000_000;

  /** A warm-up window lasts the measurement's time divided by this. */
  private static final int WINDOWS = 5;

  private final AnyDeque deque;
  private final int threads;
  private final ExecutorService pool;

  private record Span(long start, long end) {}

  private DequeExperiment(Contender contender, int threads) {
    this.deque = contender.create(0);
    this.threads = threads;
    this.pool = Executors.newFixedThreadPool(threads);
  }

  public static void main(String[] args) throws Exception {
    DequeExperiment experiment =
        new DequeExperiment(Contender.valueOf(args[1]), Integer.parseInt(args[2]));
    long nanos = Long.parseLong(args[3]) * 1_000_000;
    if (args[0].equals("paper")) {
      Warmup.untilSteady(() -> experiment.repeatPaper(nanos / WINDOWS)).report();
      Metric.RATE.print(experiment.repeatPaper(nanos));
    } else {
      Warmup.untilSteady(() -> countOf(experiment.timeEachOperation(nanos / WINDOWS))).report();
      reportFairness(experiment.timeEachOperation(nanos));
    }
    experiment.pool.shutdown();
  }

  /** Shares a million operations on an empty deque among the threads, again and again. */
  private double repeatPaper(long nanos) throws Exception {
    double operations = 0;
    long elapsed = 0;
    while (elapsed < nanos) {
      List<Span> spans = together(number -> paperShare(new Scratch(number)));
      elapsed +=
          spans.stream().mapToLong(Span::end).max().orElseThrow()
              - spans.stream().mapToLong(Span::start).min().orElseThrow();
      operations += PAPER_OPERATIONS;
      while (deque.pollFirst() != 0) {}
    }
    return operations / (double) elapsed * 1e3;
  }

  private Callable<Span> paperShare(Scratch scratch) {
    return () -> {
      long start = System.nanoTime();
      for (int i = PAPER_OPERATIONS / threads; i > 0; i--) {
        scratch.doNextOfMix(deque);
      }
      return new Span(start, System.nanoTime());
    };
  }

  private List<Histogram> timeEachOperation(long nanos) throws Exception {
    long end = System.nanoTime() + nanos;
    return together(
        number ->
            () -> {
              Scratch scratch = new Scratch(number);
              Histogram times = new Histogram(2);
              for (long before = System.nanoTime(); before < end; ) {
                scratch.doNextOfMix(deque);
                long after = System.nanoTime();
                times.recordValue(after - before);
                before = after;
              }
              return times;
            });
  }

  private static double countOf(List<Histogram> byThread) {
    return byThread.stream().mapToDouble(times -> (double) times.getTotalCount()).sum();
  }

  private static void reportFairness(List<Histogram> byThread) {
    Histogram all = new Histogram(2);
    byThread.forEach(all::add);
    LongSummaryStatistics counts =
        byThread.stream().mapToLong(Histogram::getTotalCount).summaryStatistics();
    Metric.SLOWEST_SHARE.print(100.0 * (double) counts.getMin() / Math.max(counts.getAverage(), 1));
    Metric.P999.print((double) all.getValueAtPercentile(99.9));
  }

  private <T> List<T> together(IntFunction<Callable<T>> prepare) throws Exception {
    CyclicBarrier gate = new CyclicBarrier(threads);
    List<Future<T>> running = new ArrayList<>();
    for (int number = 0; number < threads; number++) {
      Callable<T> task = prepare.apply(number);
      running.add(
          pool.submit(
              () -> {
                gate.await();
                return task.call();
              }));
    }
    List<T> results = new ArrayList<>();
    for (Future<T> future : running) {
      results.add(future.get());
    }
    return results;
  }
}

package io.tandem.bench.deque;

import static io.tandem.bench.deque.Contender.CONCURRENT_LINKED;
import static io.tandem.bench.deque.Contender.LINKED_BLOCKING;
import static io.tandem.bench.deque.Contender.LOCKED_ARRAY;
import static io.tandem.bench.harness.Effort.FULL;
import static io.tandem.bench.harness.Effort.QUICK;
import static io.tandem.bench.harness.Effort.SMOKE;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.harness.Jmh;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** The paper's experiment, and the other ways in which a deque is used. */
public final class DequeSuite implements Suite {
  private static final List<Integer> THREADS = List.of(1, 2, 4, 8, 16, 32);

  /**
   * ConcurrentLinkedDeque takes most of a second to become steady, so the shortest warm-up lasts
   * about that long.
   */
  private static final long ITERATION_MILLIS = 60;

  private static final String MUTEX = "linked deque under a mutex";
  private static final String BATCHES = "Batches of 64, 2 threads";
  private static final String MILLION = "As a queue of a million, 2 threads";
  private static final String TEN_MILLION = "As a queue of ten million, 2 threads";

  @Override
  public String name() {
    return "deque";
  }

  private static String by(int threads) {
    return ", " + threads + (threads == 1 ? " thread" : " threads");
  }

  private static String inC(int threads) {
    return "The paper's experiment in C" + by(threads);
  }

  private static String mix(int threads) {
    return "Random pushes and pops" + by(threads);
  }

  /** The main counts of threads are 1, 2 and 8. One of them is enough for a smoke run. */
  private static Effort effortFor(int threads) {
    return threads == 2 ? SMOKE : threads == 1 || threads == 8 ? QUICK : FULL;
  }

  @Override
  public List<Workload> workloads() {
    List<Workload> all = new ArrayList<>();
    THREADS.forEach(p -> all.add(new Workload(mix(p), effortFor(p), jmh("mix", p, 0))));
    all.add(new Workload(mix(2) + ", 100 ns of work between", FULL, jmh("mixWithWork", 2, 0)));
    all.add(new Workload(mix(2) + ", each timed", SMOKE, experiment("fairness", 2, 400)));
    all.add(new Workload(mix(8) + ", each timed", FULL, experiment("fairness", 8, 400)));
    all.add(new Workload("As a queue, 2 threads", FULL, jmh("queue", 2, 0)));
    all.add(new Workload(MILLION, FULL, jmh("queue", 2, 1_000_000)));
    all.add(
        new Workload(
            TEN_MILLION,
            FULL,
            jmh("queue", 2, 10_000_000).stream().filter(Trial::isOurs).toList()));
    all.add(new Workload(BATCHES, QUICK, jmh("batches", 2, 0)));
    THREADS.forEach(p -> all.add(new Workload(inC(p), effortFor(p), trialsInC(p))));
    for (int p : THREADS) {
      String name = "The paper's experiment in Java" + by(p);
      all.add(new Workload(name, p == 8 ? SMOKE : FULL, experiment("paper", p, 200)));
    }
    return all;
  }

  private static List<Trial> trialsInC(int threads) {
    return Stream.of("COMPACT", "WIDE", "PAPER", MUTEX)
        .map(
            name ->
                new Trial(
                    name,
                    !name.equals(MUTEX),
                    effort ->
                        Child.measure(Forks.c("deque_bench", name, threads, effort.millis(250)))))
        .map(trial -> trial.contender().matches("WIDE|PAPER") ? trial.aside(SMOKE) : trial)
        .toList();
  }

  private static List<Trial> experiment(String kind, int threads, long millis) {
    return forEach(
        contender ->
            effort ->
                Child.measure(
                    Forks.java(
                        DequeExperiment.class, kind, contender, threads, effort.millis(millis))));
  }

  private static List<Trial> jmh(String method, int threads, int depth) {
    return forEach(
        contender ->
            new Jmh(DequeBenchmark.class, method, threads)
                .with("contender", contender)
                .with("depth", depth)
                .reporting(Metric.RATE, ITERATION_MILLIS));
  }

  /** The default engine represents Tandem. A quick run adds only the nearest alternative engine. */
  private static List<Trial> forEach(Function<Contender, Trial.Run> run) {
    Contender chosen = Contender.ofDefaultEngine();
    Contender alternative = chosen == Contender.JAVA ? Contender.COMPACT : Contender.JAVA;
    List<Trial> trials = new ArrayList<>();
    for (Contender each : Contender.values()) {
      Trial trial = new Trial(labelOf(each, chosen), each.isOurs, run.apply(each));
      boolean isAside = each.isOurs && each != chosen;
      trials.add(isAside ? trial.aside(each == alternative ? SMOKE : FULL) : trial);
    }
    return trials;
  }

  private static String labelOf(Contender contender, Contender chosen) {
    return contender.label + (contender == chosen ? " (default)" : "");
  }

  @Override
  public List<Target> targets() {
    Contender chosen = Contender.ofDefaultEngine();
    String ours = labelOf(chosen, chosen);
    List<Target> all = new ArrayList<>();
    Stream.of(8, 16, 32).forEach(p -> all.add(Target.faster(inC(p), "COMPACT", 1.25, MUTEX)));
    for (int p : THREADS) {
      double overLinked = p == 1 ? Target.byJdk(1.1, 1.3) : 4;
      all.add(Target.faster(mix(p), ours, overLinked, CONCURRENT_LINKED.label));
      if (p > 1) {
        double overBlocking = p == 8 ? Target.byJdk(1, 1.2) : 1.1;
        all.add(Target.faster(mix(p), ours, overBlocking, LINKED_BLOCKING.label));
      }
    }
    Stream.of(CONCURRENT_LINKED, LINKED_BLOCKING, LOCKED_ARRAY)
        .forEach(competitor -> all.add(Target.faster(BATCHES, ours, 4, competitor.label)));
    all.add(Target.noAllocation(mix(2), ours));
    all.add(Target.noAllocation(mix(8), ours));
    all.add(Target.noAllocation(BATCHES, ours));
    all.add(Target.steadyWithDepth(MILLION, TEN_MILLION, ours));
    return all;
  }
}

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
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** The paper's experiment, and the other ways in which a deque is used. */
public final class DequeSuite implements Suite {
  private static final List<Integer> THREADS = List.of(1, 2, 4, 8, 16, 32);
  private static final long ITERATION_MILLIS = 120;
  private static final String MUTEX = "linked deque under a mutex";
  private static final String BATCHES = "Batches of 64, 2 threads";
  private static final String MILLION = "As a queue of a million, 2 threads";
  private static final String TEN_MILLION = "As a queue of ten million, 2 threads";

  @Override
  public String name() {
    return "deque";
  }

  private static String inC(int threads) {
    return "The paper's experiment in C, P = " + threads;
  }

  private static String mix(int threads) {
    return "The paper's mix in JMH, " + threads + (threads == 1 ? " thread" : " threads");
  }

  @Override
  public List<Workload> workloads() {
    List<Workload> all = new ArrayList<>();
    THREADS.forEach(p -> all.add(new Workload(inC(p), p == 8 ? SMOKE : QUICK, trialsInC(p))));
    THREADS.forEach(
        p ->
            all.add(
                new Workload(
                    "The paper's experiment in Java, P = " + p,
                    p == 8 ? SMOKE : FULL,
                    experiment("paper", p, 200))));
    THREADS.forEach(
        p ->
            all.add(
                new Workload(
                    mix(p), p == 2 ? SMOKE : p == 1 || p == 8 ? QUICK : FULL, jmh("mix", p, 0))));
    all.add(
        new Workload(
            "The mix with 100 ns of work between, 2 threads", FULL, jmh("mixWithWork", 2, 0)));
    all.add(
        new Workload(
            "The mix with each operation timed, 2 threads", SMOKE, experiment("fairness", 2, 400)));
    all.add(
        new Workload(
            "The mix with each operation timed, 8 threads", FULL, experiment("fairness", 8, 400)));
    all.add(new Workload("As a queue, 2 threads", FULL, jmh("queue", 2, 0)));
    all.add(new Workload(MILLION, FULL, jmh("queue", 2, 1_000_000)));
    all.add(
        new Workload(
            TEN_MILLION,
            FULL,
            jmh("queue", 2, 10_000_000).stream().filter(Trial::isOurs).toList()));
    all.add(new Workload(BATCHES, QUICK, jmh("batches", 2, 0)));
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
            effort ->
                new Jmh(DequeBenchmark.class, method, threads)
                    .with("contender", contender)
                    .with("depth", depth)
                    .measure(Metric.RATE, iterationMillis(effort)));
  }

  /** ConcurrentLinkedDeque takes most of a second to settle, which only a full run can afford. */
  private static long iterationMillis(Effort effort) {
    return effort == Effort.FULL ? 2 * ITERATION_MILLIS : effort.millis(ITERATION_MILLIS);
  }

  private static List<Trial> forEach(Function<Contender, Trial.Run> run) {
    return Arrays.stream(Contender.values())
        .map(each -> new Trial(each.label, each.isOurs, run.apply(each)))
        .toList();
  }

  @Override
  public List<Target> targets() {
    String ours = Contender.ofDefaultEngine().label;
    List<Target> all = new ArrayList<>();
    Stream.of(8, 16, 32).forEach(p -> all.add(Target.faster(inC(p), "COMPACT", 1.25, MUTEX)));
    THREADS.forEach(
        p -> all.add(Target.faster(mix(p), ours, p == 1 ? 1 : 4, CONCURRENT_LINKED.label)));
    THREADS.stream()
        .skip(1)
        .forEach(p -> all.add(Target.faster(mix(p), ours, 1.1, LINKED_BLOCKING.label)));
    Stream.of(CONCURRENT_LINKED, LINKED_BLOCKING, LOCKED_ARRAY)
        .forEach(competitor -> all.add(Target.faster(BATCHES, ours, 4, competitor.label)));
    all.add(Target.noAllocation(mix(2), ours));
    all.add(Target.noAllocation(mix(8), ours));
    all.add(Target.noAllocation(BATCHES, ours));
    all.add(Target.steadyWithDepth(MILLION, TEN_MILLION, ours));
    return all;
  }
}

package io.tandem.bench.waiting;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** Blocking calls, between the threads of one process, since the JDK's queue can do no more. */
public final class WaitingSuite implements Suite {
  private static final long MILLIS = 1500;
  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final List<Integer> RATES = List.of(500, 10_000, 100_000);
  private static final List<Integer> RECEIVERS = List.of(1, 50);
  private static final String FREE = "Round trip between threads, cores free";
  private static final String BUSY = "Round trip between threads, every core busy";
  private static final String CROWDED = "Round trip between threads, four busy threads a core";
  private static final String SHARED = "Round trip between threads that share one core";

  @Override
  public String name() {
    return "waiting";
  }

  @Override
  public List<Workload> workloads() {
    List<Workload> all = new ArrayList<>();
    for (int receivers : RECEIVERS) {
      RATES.forEach(rate -> all.add(trickle(rate, receivers)));
    }
    all.add(echo(FREE, Effort.FULL, 0, false));
    all.add(echo(BUSY, Effort.SMOKE, CORES, false));
    all.add(echo(CROWDED, Effort.FULL, 4 * CORES, false));
    all.add(echo(SHARED, Effort.FULL, 0, true));
    return all;
  }

  private static String nameOf(int rate, int receivers) {
    return String.format(
        Locale.ROOT, "%,d a second, to %d receiver%s", rate, receivers, receivers > 1 ? "s" : "");
  }

  private static Workload trickle(int rate, int receivers) {
    return new Workload(
        nameOf(rate, receivers),
        rate == 10_000 && receivers > 1 ? Effort.SMOKE : Effort.FULL,
        trials(
            Stream.of(Conduit.values())
                .filter(conduit -> conduit != Conduit.RING || receivers == 1),
            (conduit, millis) ->
                Forks.sleepyJava(Trickle.class, conduit, receivers, rate, millis)));
  }

  private static Workload echo(String name, Effort from, int busyThreads, boolean onOneCore) {
    return new Workload(
        name,
        from,
        trials(
            Stream.of(Conduit.values()),
            (conduit, millis) ->
                Forks.sleepyJava(Echo.class, conduit, busyThreads, onOneCore, millis)));
  }

  private static List<Trial> trials(
      Stream<Conduit> conduits, BiFunction<Conduit, Long, List<String>> command) {
    return conduits
        .map(
            conduit ->
                new Trial(
                    conduit.label,
                    conduit.isOurs,
                    effort -> Child.measure(command.apply(conduit, effort.millis(MILLIS)))))
        .toList();
  }

  @Override
  public List<Target> targets() {
    List<Target> targets = new ArrayList<>();
    for (int receivers : RECEIVERS) {
      for (int rate : RATES) {
        if (rate <= Trickle.FASTEST_SLEEPING_RATE) {
          targets.addAll(forEachOfOurs(nameOf(rate, receivers), Metric.CPU, 3, Conduit.JDK));
          targets.addAll(
              forEachOfOurs(nameOf(rate, receivers), Metric.RECEIVERS_CPU, 3, Conduit.JDK));
        }
      }
    }
    for (String workload : List.of(FREE, BUSY, CROWDED, SHARED)) {
      targets.addAll(forEachOfOurs(workload, Metric.TIME, 2, Conduit.PIPE));
      targets.addAll(forEachOfOurs(workload, Metric.P50, 2, Conduit.PIPE));
    }
    return targets;
  }

  private static List<Target> forEachOfOurs(
      String workload, Metric metric, double bound, Conduit competitor) {
    return Stream.of(Conduit.values())
        .filter(conduit -> conduit.isOurs)
        .map(
            ours ->
                Target.versusBest(workload, metric, ours.label, bound, List.of(competitor.label)))
        .toList();
  }
}

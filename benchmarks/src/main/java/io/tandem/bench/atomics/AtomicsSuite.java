package io.tandem.bench.atomics;

import static io.tandem.bench.harness.Metric.TIME;

import io.tandem.atomic.Binding;
import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.harness.Jmh;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import java.util.ArrayList;
import java.util.List;

/** Each operation through each binding, alone and contended. */
public final class AtomicsSuite implements Suite {
  private static final List<String> OPERATIONS =
      List.of(
          "load64", "store64", "exchange64", "fetchAdd64", "cas32", "cas64", "load128", "cas128");
  private static final long ITERATION_MILLIS = 60;
  private static final String EMPTY_CALL = "An empty call";
  private static final String PLAIN_C = "plain C";

  @Override
  public String name() {
    return "atomics";
  }

  @Override
  public List<Workload> workloads() {
    List<Workload> all = new ArrayList<>();
    all.add(
        new Workload(
            EMPTY_CALL, Effort.SMOKE, List.of(jmh("JNI", true, "emptyJniCall", Binding.JNI, 1))));
    for (int threads = 1; threads <= 2; threads++) {
      for (String operation : OPERATIONS) {
        boolean isMain = threads == 1 && (operation.equals("cas64") || operation.equals("cas128"));
        all.add(
            new Workload(
                nameOf(operation, threads),
                isMain ? Effort.SMOKE : Effort.FULL,
                trialsOf(operation, threads)));
      }
    }
    return all;
  }

  private static String nameOf(String operation, int threads) {
    return operation + (threads == 1 ? ", alone" : ", contended by " + threads + " threads");
  }

  private static List<Trial> trialsOf(String operation, int threads) {
    List<Trial> trials = new ArrayList<>();
    if (!operation.endsWith("128")) {
      trials.add(jmh("VarHandle", false, operation, Binding.VAR_HANDLE, threads));
    } else if (operation.equals("cas128")) {
      trials.add(
          jmh("AtomicStampedReference", false, "stampedReference", Binding.FASTEST, threads));
    }
    trials.add(jmh("JNI", true, operation, Binding.JNI, threads));
    trials.add(jmh("JNA", true, operation, Binding.JNA, threads));
    Forks.jdkWithFfm()
        .map(
            jdk ->
                new Trial(
                    "FFM, on JDK 22 or later",
                    true,
                    effort ->
                        new Jmh(FfmBenchmark.class, operation, threads)
                            .on(jdk)
                            .measure(TIME, effort.millis(2 * ITERATION_MILLIS))))
        .ifPresent(trials::add);
    trials.add(
        new Trial(
            PLAIN_C,
            true,
            effort ->
                Child.measure(
                    Forks.c(
                        "atomics_bench",
                        operation,
                        threads,
                        effort.millis(2 * ITERATION_MILLIS)))));
    return trials;
  }

  private static Trial jmh(
      String contender, boolean isOurs, String method, Binding binding, int threads) {
    return new Trial(
        contender,
        isOurs,
        effort ->
            new Jmh(AtomicsBenchmark.class, method, threads)
                .with("binding", binding)
                .measure(TIME, effort.millis(ITERATION_MILLIS)));
  }

  @Override
  public List<Target> targets() {
    String wide = nameOf("cas128", 1);
    return List.of(
        new Target(
            wide + ": JNI / (an empty call + the bare instruction)",
            false,
            1.15,
            results ->
                results.median(wide, "JNI", TIME)
                    / (results.median(EMPTY_CALL, "JNI", TIME)
                        + results.median(wide, PLAIN_C, TIME))),
        Target.noAllocation(wide, "JNI"));
  }
}

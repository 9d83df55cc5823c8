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
import java.util.stream.Stream;

/** Each operation through each binding, alone and contended. */
public final class AtomicsSuite implements Suite {
  private static final List<String> OPERATIONS =
      List.of(
          "load64", "store64", "exchange64", "fetchAdd64", "cas32", "cas64", "load128", "cas128");
  private static final long ITERATION_MILLIS = 60;
  private static final String EMPTY_CALL = "An empty call";
  private static final String PLAIN_C = "plain C";
  private static final String VAR_HANDLE = "VarHandle";
  private static final List<String> IN_TARGETS = List.of("cas64", "cas128", "load128");

  @Override
  public String name() {
    return "atomics";
  }

  @Override
  public List<Workload> workloads() {
    List<Workload> all = new ArrayList<>();
    all.add(new Workload(EMPTY_CALL, Effort.FULL, nativeTrialsOf("emptyCall", 1)));
    for (int threads = 1; threads <= 2; threads++) {
      for (String operation : OPERATIONS) {
        boolean isMain = threads == 1 && IN_TARGETS.contains(operation);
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
      trials.add(jmh(VAR_HANDLE, false, operation, Binding.VAR_HANDLE, threads));
    } else if (operation.equals("cas128")) {
      trials.add(
          jmh("AtomicStampedReference", false, "stampedReference", Binding.FASTEST, threads));
    }
    trials.addAll(nativeTrialsOf(operation, threads));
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
                            effort.millis(2 * ITERATION_MILLIS))))
            .aside(Effort.SMOKE));
    return trials;
  }

  private static List<Trial> nativeTrialsOf(String method, int threads) {
    return Stream.of(Binding.FFM, Binding.JNI, Binding.JNA)
        .filter(Binding::isSupported)
        .map(binding -> jmh(binding.name(), true, method, binding, threads))
        .toList();
  }

  private static Trial jmh(
      String contender, boolean isOurs, String method, Binding binding, int threads) {
    return new Trial(
        contender,
        isOurs,
        new Jmh(AtomicsBenchmark.class, method, threads)
            .with("binding", binding)
            .reporting(TIME, ITERATION_MILLIS));
  }

  @Override
  public List<Target> targets() {
    boolean isNewJdk = Runtime.version().feature() >= 22;
    String fastest = (Binding.FFM.isSupported() ? Binding.FFM : Binding.JNI).name();
    return List.of(
        versusVarHandleCas("cas128", fastest, isNewJdk ? 2 : 3),
        versusVarHandleCas("load128", fastest, isNewJdk ? 1 : 2),
        Target.noAllocation(nameOf("cas128", 1), fastest),
        Target.noAllocation(nameOf("load128", 1), fastest));
  }

  private static Target versusVarHandleCas(String operation, String ours, double bound) {
    String workload = nameOf(operation, 1);
    return new Target(
        workload + ": time of " + ours + " / a VarHandle's cas64",
        false,
        bound,
        results ->
            results.median(workload, ours, TIME)
                / results.median(nameOf("cas64", 1), VAR_HANDLE, TIME));
  }
}

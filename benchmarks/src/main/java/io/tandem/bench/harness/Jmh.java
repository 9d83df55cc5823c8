package io.tandem.bench.harness;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.openjdk.jmh.runner.CompilerHints;

/** One fork of one JMH benchmark. */
public final class Jmh {
  private final List<String> arguments = new ArrayList<>();
  private final int threads;

  public Jmh(Class<?> benchmark, String method, int threads) {
    this.threads = threads;
    arguments.addAll(List.of(benchmark.getName() + "." + method + "$", "-t", "" + threads));
  }

  public Jmh with(String parameter, Object value) {
    arguments.addAll(List.of("-p", parameter + "=" + value));
    return this;
  }

  /**
   * Reports allocation, and either the RATE of all threads or the TIME that one of them sees. Each
   * iteration is a window of the {@link Warmup}, until the last few, which count.
   */
  public Map<Metric, Double> measure(Metric speed, long iterationMillis)
      throws IOException, InterruptedException {
    List<String> blackholesAndInlining = new ArrayList<>();
    CompilerHints.addCompilerHints(blackholesAndInlining);
    List<String> command = Forks.java(blackholesAndInlining, JmhFork.class, arguments.toArray());
    command.addAll(List.of("-r", iterationMillis + "ms"));
    Map<Metric, Double> figures = Child.measure(command);
    if (speed == Metric.TIME) {
      figures.put(speed, 1000 * threads / Objects.requireNonNull(figures.remove(Metric.RATE)));
    }
    return figures;
  }
}

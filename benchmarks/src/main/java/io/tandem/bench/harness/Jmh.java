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
   * A run that reports allocation, and either the RATE of all threads or the TIME that one of them
   * sees. Each of JMH's iterations is a slice.
   */
  public Sliced reporting(Metric speed, long iterationMillis) {
    return () -> {
      // JMH's lock would refuse a second fork, though only one runs at a time.
      List<String> options = new ArrayList<>(List.of("-Djmh.ignoreLock=true"));
      CompilerHints.addCompilerHints(options);
      List<String> command = Forks.java(options, JmhFork.class, arguments.toArray());
      command.addAll(List.of("-r", iterationMillis + "ms"));
      return new Iterations(new Child(command), speed, threads);
    };
  }

  private record Iterations(Child fork, Metric speed, int threads) implements Sliced.Stage {
    @Override
    public void begin() throws IOException {
      fork.await(JmhFork.RESTING);
    }

    @Override
    public Map<Metric, Double> slice() throws IOException {
      fork.prompt();
      Map<Metric, Double> figures = fork.metricsUntil(JmhFork.RESTING);
      if (speed == Metric.TIME) {
        figures.put(speed, 1000 * threads / Objects.requireNonNull(figures.remove(Metric.RATE)));
      }
      return figures;
    }

    @Override
    public void close() {
      fork.close();
    }
  }
}

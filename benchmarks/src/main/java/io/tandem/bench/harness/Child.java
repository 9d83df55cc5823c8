package io.tandem.bench.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A trial's process. It is killed on close, when the benchmark ends, or after two minutes. */
public final class Child implements AutoCloseable {
  static {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () ->
                    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly)));
  }

  private final Process process;
  private final BufferedReader output;

  public Child(List<String> command) throws IOException {
    process = new ProcessBuilder(command).redirectError(Redirect.INHERIT).start();
    output = process.inputReader(UTF_8);
    CompletableFuture.delayedExecutor(2, TimeUnit.MINUTES).execute(process::destroyForcibly);
  }

  public static Map<Metric, Double> measure(List<String> command)
      throws IOException, InterruptedException {
    try (Child child = new Child(command)) {
      return child.metrics();
    }
  }

  public void await(String word) throws IOException {
    metricsUntil(word);
  }

  /** Gives it a line of input, as a signal to go on. */
  public void prompt() throws IOException {
    process.getOutputStream().write('\n');
    process.getOutputStream().flush();
  }

  public long pid() {
    return process.pid();
  }

  /** Returns the metrics that it prints before this word. */
  public Map<Metric, Double> metricsUntil(String word) throws IOException {
    Map<Metric, Double> metrics = new EnumMap<>(Metric.class);
    for (String line = output.readLine(); !word.equals(line); line = output.readLine()) {
      if (line == null) {
        throw new IOException("a process ended before it was " + word);
      }
      addMetric(line, metrics);
    }
    return metrics;
  }

  private static void addMetric(String line, Map<Metric, Double> metrics) {
    for (Metric metric : Metric.values()) {
      if (line.startsWith(metric + " ")) {
        metrics.put(metric, Double.valueOf(line.substring(line.indexOf(' '))));
      }
    }
  }

  /** Waits for it to end, and returns what it reported. */
  public Map<Metric, Double> metrics() throws IOException, InterruptedException {
    Map<Metric, Double> metrics = new EnumMap<>(Metric.class);
    output.lines().forEach(line -> addMetric(line, metrics));
    if (process.waitFor() != 0 || metrics.isEmpty()) {
      throw new IOException(
          "a process ended with status " + process.exitValue() + " and " + metrics);
    }
    return metrics;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}

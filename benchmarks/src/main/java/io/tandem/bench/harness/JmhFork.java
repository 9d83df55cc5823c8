package io.tandem.bench.harness;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.profile.InternalProfiler;
import org.openjdk.jmh.profile.ProfilerException;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * The process in which a JMH benchmark runs. JMH can neither warm up until a rate is steady nor
 * take turns with another process. So this class runs as a profiler between JMH's iterations,
 * reports each one, and waits for a line of input before the next.
 */
public final class JmhFork implements InternalProfiler {
  static final String RESTING = "resting";

  private final GCProfiler garbage;
  private CompilerWatch compiler = new CompilerWatch();

  public JmhFork() throws ProfilerException {
    garbage = new GCProfiler("");
  }

  /** The arguments are JMH's own. */
  public static void main(String[] args) throws Exception {
    new Runner(
            new OptionsBuilder()
                .parent(new CommandLineOptions(args))
                .forks(0)
                .warmupIterations(0)
                .measurementIterations(Warmup.MAX_WINDOWS + Sliced.SLICES + 1)
                .timeUnit(TimeUnit.MICROSECONDS)
                .addProfiler(JmhFork.class)
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build())
        .runSingle();
  }

  @Override
  public String getDescription() {
    return "Runs an iteration for each line of input";
  }

  @Override
  public void beforeIteration(BenchmarkParams benchmark, IterationParams iteration) {
    System.out.println(RESTING);
    awaitPrompt();
    garbage.beforeIteration(benchmark, iteration);
    compiler = new CompilerWatch();
  }

  @Override
  public Collection<? extends Result<?>> afterIteration(
      BenchmarkParams benchmark, IterationParams iteration, IterationResult result) {
    if (result.getRawPrimaryResults().isEmpty()) {
      return List.of(); // it has failed, and JMH is about to say why
    }
    boolean wasCompiling = compiler.wasBusy();
    result.addResults(garbage.afterIteration(benchmark, iteration, result));
    Result<?> allocation = result.getSecondaryResults().get("gc.alloc.rate.norm");
    Metric.RATE.print(result.getPrimaryResult().getScore());
    Metric.ALLOCATION.print(allocation == null ? 0 : allocation.getScore()); // JMH omits a zero
    if (wasCompiling) {
      Metric.UNSETTLED.print(1);
    }
    return List.of();
  }

  private static void awaitPrompt() {
    try {
      if (System.in.read() < 0) {
        throw new EOFException("the benchmark has ended");
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

package io.tandem.bench.harness;

import java.util.Collection;
import java.util.DoubleSummaryStatistics;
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
 * The process in which a JMH benchmark runs. JMH can only warm up for a fixed time, so this watches
 * the iterations as a profiler, and ends the process when it has enough steady ones.
 */
public final class JmhFork implements InternalProfiler {
  private static final int MEASURED_ITERATIONS = 5;

  private final GCProfiler garbage;
  private final Warmup warmup = new Warmup();
  private final DoubleSummaryStatistics rates = new DoubleSummaryStatistics();
  private final DoubleSummaryStatistics allocations = new DoubleSummaryStatistics();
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
                .measurementIterations(Warmup.MAX_WINDOWS + MEASURED_ITERATIONS)
                .timeUnit(TimeUnit.MICROSECONDS)
                .addProfiler(JmhFork.class)
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build())
        .runSingle();
  }

  @Override
  public String getDescription() {
    return "Reports the rate once it is steady";
  }

  @Override
  public void beforeIteration(BenchmarkParams benchmark, IterationParams iteration) {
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
    double rate = result.getPrimaryResult().getScore();
    if (!warmup.isOver()) {
      warmup.add(rate, wasCompiling);
      return List.of();
    }
    rates.accept(rate);
    Result<?> allocation = result.getSecondaryResults().get("gc.alloc.rate.norm");
    allocations.accept(allocation == null ? 0 : allocation.getScore()); // JMH leaves out a zero
    if (rates.getCount() == MEASURED_ITERATIONS) {
      reportAndExit();
    }
    return List.of();
  }

  @SuppressWarnings("SystemExitOutsideMain") // JMH has no other way to stop early
  private void reportAndExit() {
    warmup.report();
    Metric.RATE.print(rates.getAverage());
    Metric.ALLOCATION.print(allocations.getAverage());
    System.exit(0);
  }
}

package io.tandem.bench.harness;

import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** One fork of one JMH benchmark: three iterations to warm up, and three that count. */
public final class Jmh {
  private static final int ITERATIONS = 3;

  private final ChainedOptionsBuilder options = new OptionsBuilder();
  private final int threads;

  public Jmh(Class<?> benchmark, String method, int threads) {
    this.threads = threads;
    options
        .include(benchmark.getName() + "." + method + "$")
        .threads(threads)
        .forks(1)
        .jvmArgs(Forks.JVM_OPTIONS.toArray(String[]::new))
        .warmupIterations(ITERATIONS)
        .measurementIterations(ITERATIONS)
        .timeUnit(TimeUnit.MICROSECONDS)
        .addProfiler(GCProfiler.class)
        .shouldFailOnError(true)
        .verbosity(VerboseMode.SILENT);
  }

  public Jmh with(String parameter, Object value) {
    options.param(parameter, value.toString());
    return this;
  }

  public Jmh on(Path jdk) {
    options
        .jvm(Forks.javaIn(jdk))
        .jvmArgsAppend("-XX:+IgnoreUnrecognizedVMOptions", "--sun-misc-unsafe-memory-access=allow");
    return this;
  }

  /** Reports allocation, and either the RATE of all threads or the TIME that one of them sees. */
  public Map<Metric, Double> measure(Metric speed, long iterationMillis) throws RunnerException {
    TimeValue time = TimeValue.milliseconds(iterationMillis);
    RunResult run = new Runner(options.warmupTime(time).measurementTime(time).build()).runSingle();
    double rate = run.getPrimaryResult().getScore();
    Result<?> allocation =
        Objects.requireNonNull(run.getSecondaryResults().get("gc.alloc.rate.norm"));
    return Map.of(
        speed,
        speed == Metric.RATE ? rate : 1000 * threads / rate,
        Metric.ALLOCATION,
        allocation.getScore());
  }
}

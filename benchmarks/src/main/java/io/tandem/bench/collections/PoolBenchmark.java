package io.tandem.bench.collections;

import io.tandem.reclaim.Reclamation;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Threads on one stack or queue, each putting an element and then taking one. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH calls the setup methods
public class PoolBenchmark {
  @Param public Contender contender;
  @Param public Reclamation scheme;

  private AnyPool pool;

  @Setup
  public void create() {
    pool = AnyPool.create(contender, scheme);
  }

  @Benchmark
  @OperationsPerInvocation(2)
  public long pairs() {
    if (!pool.put()) {
      throw new IllegalStateException("a refusal would count as work done");
    }
    return pool.take();
  }
}

package io.tandem.bench.deque;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;
import org.openjdk.jmh.infra.ThreadParams;

/** Threads on one deque. An operation is one element offered, or one poll. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH calls the setup methods
public class DequeBenchmark {
  @Param public Contender contender;

  @Param("0")
  public int depth;

  private AnyDeque deque;

  /** One thread's state. */
  @State(Scope.Thread)
  public static class Own {
    Scratch scratch;

    @Setup
    public void prepare(ThreadParams thread) {
      scratch = new Scratch(thread.getThreadIndex());
    }
  }

  /** How much of JMH's busy work takes about 100 ns on this machine. */
  @State(Scope.Benchmark)
  public static class Work {
    private static final long SAMPLE = 100_000;

    long tokens;

    @Setup
    public void calibrate() {
      long fastest = Long.MAX_VALUE;
      for (int i = 0; i < 300; i++) {
        long start = System.nanoTime();
        Blackhole.consumeCPU(SAMPLE);
        fastest = Math.min(fastest, System.nanoTime() - start);
      }
      tokens = 100 * SAMPLE / fastest;
    }
  }

  @Setup
  public void create() {
    deque = contender.create(depth);
  }

  @Benchmark
  public long mix(Own own) {
    return own.scratch.doNextOfMix(deque);
  }

  @Benchmark
  public long mixWithWork(Own own, Work work) {
    Blackhole.consumeCPU(work.tokens);
    return own.scratch.doNextOfMix(deque);
  }

  @Benchmark
  @OperationsPerInvocation(2)
  public long queue() {
    deque.offerLast();
    return deque.pollFirst();
  }

  @Benchmark
  @OperationsPerInvocation(2 * AnyDeque.BATCH)
  public long batches(Own own) {
    return deque.passBatch(own.scratch);
  }
}

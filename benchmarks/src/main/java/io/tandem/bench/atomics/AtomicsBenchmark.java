package io.tandem.bench.atomics;

import io.tandem.atomic.Binding;
import io.tandem.atomic.MemoryOrder;
import io.tandem.atomic.NativeMemory;
import java.util.concurrent.atomic.AtomicStampedReference;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** NativeMemory's operations, with all their checks. Threads share one word; every CAS succeeds. */
@State(Scope.Benchmark)
public class AtomicsBenchmark {
  @Param({"VAR_HANDLE", "JNI", "JNA", "FFM"})
  public Binding binding = Binding.FASTEST;

  private NativeMemory memory = NativeMemory.allocate(128);
  private final AtomicStampedReference<String> stamped = new AtomicStampedReference<>("", 0);

  /** Where a thread's 128-bit loads go. */
  @State(Scope.Thread)
  public static class Pair {
    final long[] words = new long[2];
  }

  @Setup
  public void bind() {
    memory = memory.withBinding(binding);
  }

  @Benchmark
  public long load64() {
    return memory.getLong(0);
  }

  @Benchmark
  public void store64() {
    memory.setLong(0, 1);
  }

  @Benchmark
  public long exchange64() {
    return memory.getAndSetLong(0, 1);
  }

  @Benchmark
  public long fetchAdd64() {
    return memory.getAndAddLong(0, 1);
  }

  @Benchmark
  public boolean cas32() {
    return memory.compareAndSetInt(0, 0, 0);
  }

  @Benchmark
  public boolean cas64() {
    return memory.compareAndSetLong(0, 0, 0);
  }

  @Benchmark
  public void load128(Pair pair) {
    memory.get128(0, pair.words);
  }

  @Benchmark
  public boolean cas128() {
    return memory.compareAndSet128(0, 0, 0, 0, 0);
  }

  /** The stamp has to change, or this class skips the CAS. */
  @Benchmark
  public boolean stampedReference() {
    int stamp = stamped.getStamp();
    return stamped.compareAndSet("", "", stamp, stamp + 1);
  }

  /** A relaxed fence emits no instruction, so this measures the cost of the binding's call. */
  @Benchmark
  public void emptyCall() {
    memory.fence(MemoryOrder.RELAXED);
  }
}

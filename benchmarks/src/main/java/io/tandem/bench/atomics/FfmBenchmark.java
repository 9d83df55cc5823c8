package io.tandem.bench.atomics;

import io.tandem.internal.memory.Region;
import java.lang.invoke.MethodHandle;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/**
 * The public C functions through FFM, on a raw address and so with none of NativeMemory's checks.
 */
@State(Scope.Thread)
public class FfmBenchmark {
  private static final int SEQ_CST = 4;
  private static final Region SHARED = Region.allocate(128);
  private static final long WORD = SHARED.address();

  private static final MethodHandle LOAD64 =
      Ffm.downcall("tandem_atomic_load64", long.class, long.class, int.class);
  private static final MethodHandle STORE64 =
      Ffm.downcall("tandem_atomic_store64", void.class, long.class, long.class, int.class);
  private static final MethodHandle EXCHANGE64 =
      Ffm.downcall("tandem_atomic_exchange64", long.class, long.class, long.class, int.class);
  private static final MethodHandle FETCH_ADD64 =
      Ffm.downcall("tandem_atomic_fetch_add64", long.class, long.class, long.class, int.class);
  private static final MethodHandle CAS32 =
      Ffm.downcall(
          "tandem_atomic_compare_and_exchange32",
          int.class,
          long.class,
          int.class,
          int.class,
          int.class);
  private static final MethodHandle CAS64 =
      Ffm.downcall(
          "tandem_atomic_compare_and_exchange64",
          long.class,
          long.class,
          long.class,
          long.class,
          int.class);
  private static final MethodHandle LOAD128 =
      Ffm.downcall("tandem_atomic_load128", int.class, long.class, long.class, int.class);
  private static final MethodHandle CAS128 =
      Ffm.downcall(
          "tandem_atomic_compare_and_set128",
          int.class,
          long.class,
          long.class,
          long.class,
          long.class,
          long.class,
          int.class);

  private final Region found = Region.allocate(128);

  @Benchmark
  public long load64() throws Throwable {
    return (long) LOAD64.invokeExact(WORD, SEQ_CST);
  }

  @Benchmark
  public void store64() throws Throwable {
    STORE64.invokeExact(WORD, 1L, SEQ_CST);
  }

  @Benchmark
  public long exchange64() throws Throwable {
    return (long) EXCHANGE64.invokeExact(WORD, 1L, SEQ_CST);
  }

  @Benchmark
  public long fetchAdd64() throws Throwable {
    return (long) FETCH_ADD64.invokeExact(WORD, 1L, SEQ_CST);
  }

  @Benchmark
  public int cas32() throws Throwable {
    return (int) CAS32.invokeExact(WORD, 0, 0, SEQ_CST);
  }

  @Benchmark
  public long cas64() throws Throwable {
    return (long) CAS64.invokeExact(WORD, 0L, 0L, SEQ_CST);
  }

  @Benchmark
  public int load128() throws Throwable {
    return (int) LOAD128.invokeExact(WORD, found.address(), SEQ_CST);
  }

  @Benchmark
  public int cas128() throws Throwable {
    return (int) CAS128.invokeExact(WORD, 0L, 0L, 0L, 0L, SEQ_CST);
  }
}

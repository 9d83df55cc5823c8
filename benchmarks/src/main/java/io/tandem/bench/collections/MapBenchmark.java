package io.tandem.bench.collections;

import io.tandem.reclaim.Reclamation;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.ThreadParams;

/** Threads on one map or set. Nine operations in ten are reads, and keys are drawn evenly. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH calls the setup methods
public class MapBenchmark {
  @Param public Contender contender;
  @Param public Reclamation scheme;
  @Param public Keys keys;

  @Param("1000000")
  public int size;

  private AnyMap map;

  /** One thread's random numbers. */
  @State(Scope.Thread)
  public static class Dice {
    private long rolls;

    @Setup
    public void seed(ThreadParams thread) {
      rolls = (long) thread.getThreadIndex() << 40;
    }

    int below(int bound) {
      return (int) (((Keys.scramble(++rolls) >>> 32) * bound) >>> 32);
    }
  }

  @Setup
  public void fill() {
    map = AnyMap.create(contender, scheme, size);
    for (int i = 0; i < size; i++) {
      map.put(keys.keyOf(i), i);
    }
    System.gc(); // or a competitor would pay for promoting its entries while it is measured
  }

  /** Every key is present, and a write replaces a value. */
  @Benchmark
  public long replacing(Dice dice) {
    long key = keys.keyOf(dice.below(size));
    if (dice.below(10) > 0) {
      return map.get(key);
    }
    map.put(key, key);
    return 0;
  }

  /** Half of the keys are present, and a write is as likely to remove as to put. */
  @Benchmark
  public long churning(Dice dice) {
    long key = keys.keyOf(dice.below(2 * size));
    int roll = dice.below(20);
    if (roll > 1) {
      return map.get(key);
    }
    if (roll == 0) {
      map.put(key, key);
    } else {
      map.remove(key);
    }
    return 0;
  }
}

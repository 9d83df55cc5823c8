package io.tandem.bench.collections;

/**
 * How keys are made from their numbers. They are computed, since reading a table would miss the
 * cache.
 */
public enum Keys {
  SCATTERED,

  /** The best case of a competitor that hashes by the low bits: no two keys collide. */
  SEQUENTIAL;

  long keyOf(long number) {
    return this == SEQUENTIAL ? number : scramble(number);
  }

  /** No two numbers give the same result. */
  static long scramble(long number) {
    long bits = number * 0x9e3779b97f4a7c15L;
    return (bits ^ (bits >>> 32)) * 0xd6e8feb86659fd93L;
  }
}

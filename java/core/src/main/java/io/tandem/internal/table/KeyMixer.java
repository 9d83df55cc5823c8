package io.tandem.internal.table;

/**
 * An invertible hash, so that an entry need not store its key as well. Every bit of the key affects
 * the low bits, which choose the bucket.
 *
 * <p>The seed differs between maps, because otherwise copying one map into another in traversal
 * order would put the keys into few buckets.
 */
public final class KeyMixer {
  private static final long FIRST = 0xff51afd7ed558ccdL;
  private static final long SECOND = 0xc4ceb9fe1a85ec53L;

  // Their inverses, modulo 2^64.
  private static final long UNDO_FIRST = 0x4f74430c22a54005L;
  private static final long UNDO_SECOND = 0x9cb4b2f8129337dbL;

  private KeyMixer() {}

  /**
   * A product's high bits are the best mixed, and a byte swap moves them down in one instruction.
   */
  public static long hashOf(long key, long seed) {
    return Long.reverseBytes(Long.reverseBytes((key ^ seed) * FIRST) * SECOND);
  }

  public static long keyOf(long hash, long seed) {
    return (Long.reverseBytes(Long.reverseBytes(hash) * UNDO_SECOND) * UNDO_FIRST) ^ seed;
  }
}

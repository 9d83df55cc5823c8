package io.tandem.internal.list;

/**
 * A hash that can be undone, so that an entry need not store its key as well. Every bit of the key
 * affects the top bits, which choose the bucket.
 *
 * @param seed differs between maps, or one filled in another's order would crowd into few buckets
 */
public record KeyMixer(long seed) {
  private static final long FIRST = 0xff51afd7ed558ccdL;
  private static final long SECOND = 0xc4ceb9fe1a85ec53L;

  // Their inverses, modulo 2^64.
  private static final long UNDO_FIRST = 0x4f74430c22a54005L;
  private static final long UNDO_SECOND = 0x9cb4b2f8129337dbL;

  public long hashOf(long key) {
    return fold((key ^ seed) * FIRST) * SECOND;
  }

  public long keyOf(long hash) {
    return (fold(hash * UNDO_SECOND) * UNDO_FIRST) ^ seed;
  }

  /** Its own inverse. */
  private static long fold(long bits) {
    return bits ^ (bits >>> 32);
  }
}

package io.tandem.internal.topic;

import io.tandem.internal.messages.Utf8;

/** From a key to its bucket, and on to its partition, by the hash of {@code topic/partitions.c}. */
public final class Keys {
  private static final int BUCKET_BITS = 10;
  public static final int BUCKETS = 1 << BUCKET_BITS;

  private static final long GOLDEN_RATIO = 0x9e3779b97f4a7c15L;
  private static final long FNV_BASIS = 0xcbf29ce484222325L;
  private static final long FNV_PRIME = 0x100000001b3L;

  private Keys() {}

  /** One multiplication, since each step from a key to its ring adds to the time of a send. */
  public static int bucketOf(long key) {
    return (int) ((key * GOLDEN_RATIO) >>> (Long.SIZE - BUCKET_BITS));
  }

  public static int partitionOf(int bucket, int partitions) {
    return (bucket * partitions) >>> BUCKET_BITS;
  }

  public static long hash(byte[] key) {
    long hash = FNV_BASIS;
    for (byte next : key) {
      hash = withByte(hash, next);
    }
    return hash;
  }

  /** The hash of its UTF-8, which is worked out here so that nothing is allocated. */
  public static long hash(String key) {
    long hash = FNV_BASIS;
    int index = 0;
    while (index < key.length()) {
      int point = Utf8.codePointAt(key, index);
      int following = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
      hash =
          withByte(
              hash, following == 0 ? point : (0xff80 >> following) | (point >> (6 * following)));
      while (following-- > 0) {
        hash = withByte(hash, 0x80 | ((point >> (6 * following)) & 0x3f));
      }
      index += Character.charCount(point);
    }
    return hash;
  }

  private static long withByte(long hash, int next) {
    return (hash ^ (next & 0xff)) * FNV_PRIME;
  }
}

package io.tandem.internal.table;

/**
 * The second word of a line: {@code filter:16 | depth:16 | next:32}. Lines that are linked by
 * {@code next} form a chain, and only its first line's filter and depth count.
 *
 * <p>FILTERED: the filter has the bit of each hash in the later lines. It is a 16-bit Bloom filter,
 * which lets most searches for an absent key end in the first line.
 */
final class Link {
  private static final int DEPTH_SHIFT = 32;
  private static final int FILTER_SHIFT = 48;
  private static final long DEPTH = 0xffffL << DEPTH_SHIFT;

  private Link() {}

  /** The link of a line that has no next. */
  static long last(int depth) {
    return (long) depth << DEPTH_SHIFT;
  }

  static int depthOf(long link) {
    return (char) (link >>> DEPTH_SHIFT);
  }

  static int nextOf(long link) {
    return (int) link;
  }

  static long withNext(long link, int next) {
    return (link & (-1L << DEPTH_SHIFT)) | next;
  }

  static long withLater(long link, long hash) {
    return link | bitOf(hash);
  }

  static boolean mayLeadTo(long link, long hash) {
    return (link & bitOf(hash)) != 0;
  }

  /** Whether it has that depth, and cannot lead to the hash. */
  static boolean endsSearch(long link, int depth, long hash) {
    return (link & (bitOf(hash) | DEPTH)) == last(depth);
  }

  /** No table is deep enough to choose a bucket by the upper half of a hash. */
  private static long bitOf(long hash) {
    return 1L << ((int) (hash >>> 32) | FILTER_SHIFT); // a shift takes only six bits
  }
}

package io.tandem.internal.table;

/**
 * The first word of a bucket: {@code version:32 | copy:29 | 0 | FROZEN | CREATED}. The copy is a
 * line, whose number has three low bits to spare, or NONE.
 *
 * <p>VERSIONED: every change raises the version. So a header that is read twice with the same value
 * has not changed in between, unless its reader stalled for an exact multiple of 2<sup>32</sup>
 * changes to that bucket.
 */
final class Header {
  /** A bucket that has not yet been split from its parent. No header returns to this. */
  static final long NOT_CREATED = 0;

  private static final int CREATED = 1;
  private static final int FROZEN = 2;

  private Header() {}

  static int copyOf(long header) {
    return (int) header & -Lines.WORDS;
  }

  static boolean isFrozen(long header) {
    return (header & FROZEN) != 0;
  }

  /** Whether the bucket has been created and is not frozen. */
  static boolean isActive(long header) {
    return (header & (CREATED | FROZEN)) == CREATED;
  }

  /** Whether it is active, and has no copy. */
  static boolean isInline(long header) {
    return (int) header == CREATED;
  }

  /** Installing new contents unfreezes the bucket. */
  static long withCopy(long header, int copy) {
    return next(header, copy);
  }

  static long withoutCopy(long header) {
    return next(header, (int) header & FROZEN);
  }

  static long frozen(long header) {
    return next(header, copyOf(header) | FROZEN);
  }

  private static long next(long header, int state) {
    return (header | 0xffff_ffffL) + 1 + (state | CREATED);
  }
}

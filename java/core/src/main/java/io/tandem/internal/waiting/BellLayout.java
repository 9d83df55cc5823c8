package io.tandem.internal.waiting;

import java.nio.ByteOrder;

/**
 * The bells at the start of every queue's file, as {@code queue/format.h} has them.
 *
 * <pre>
 * 0     128             256         384
 * | ... | messages bell | room bell | ...        a bell: | epoch:31 | armed:1 |
 * </pre>
 */
public final class BellLayout {
  public static final int ARMED = 1;

  private BellLayout() {}

  public static int offsetOf(int bell) {
    return 128 + 128 * bell;
  }

  /** Takes the eight bytes at a bell's offset, of which the bell is the first four. */
  public static boolean isArmed(long word) {
    return ((ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN ? word >>> 32 : word) & ARMED) != 0;
  }
}

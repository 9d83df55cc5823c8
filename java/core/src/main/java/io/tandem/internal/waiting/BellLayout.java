package io.tandem.internal.waiting;

import java.nio.ByteOrder;

/**
 * The bells at the start of every queue's file, as {@code queue/format.h} has them.
 *
 * <pre>
 * 0     128             256         384
 * | ... | messages bell | room bell | ...        a word: | epoch:31 | armed:1 |
 * </pre>
 */
public final class BellLayout {
  public static final int MESSAGES = 128;
  public static final int ROOM = 256;
  public static final int ARMED = 1;

  private BellLayout() {}

  /** Takes the eight bytes at a bell's offset, of which its word is the first four. */
  public static boolean isArmed(long word) {
    return ((ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN ? word >>> 32 : word) & ARMED) != 0;
  }
}

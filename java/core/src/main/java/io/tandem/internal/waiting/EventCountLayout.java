package io.tandem.internal.waiting;

import java.nio.ByteOrder;

/**
 * The event counts at the start of every queue's file, as {@code queue/format.h} has them.
 *
 * <pre>
 * 0     128        256    384
 * | ... | MESSAGES | ROOM | ...        a word: | epoch:31 | waiter bit:1 |
 * </pre>
 */
public final class EventCountLayout {
  public static final int MESSAGES = 128;
  public static final int ROOM = 256;
  public static final int REGISTERED = 1;

  private EventCountLayout() {}

  /** Takes the eight bytes at an event count's offset, of which its word is the first four. */
  public static boolean isRegistered(long word) {
    return ((ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN ? word >>> 32 : word) & REGISTERED)
        != 0;
  }
}

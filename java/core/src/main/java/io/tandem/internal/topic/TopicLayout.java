package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.bytesIn;

/**
 * The start of a topic's file, as {@code topic/format.h} has it. That file also states the topic's
 * invariants.
 *
 * <pre>
 * 0     512        1024          4096          69632   135168
 * | ... | counters | generations | ring states | slots | cursors | ...
 *
 * a hold:  | ring + 1:16 | messages:16 | bytes:32 |
 * </pre>
 */
public final class TopicLayout {
  public static final int CHANGES = 512;
  public static final int JOINS = 520;
  public static final int RINGS_USED = 528;
  public static final int SLOTS_USED = 536;
  public static final int ENTRIES_USED = 544;
  public static final int FIRST_RING = 11 << 16;

  // After a ring's tail.
  public static final int REACH = 64;
  public static final int CHECKPOINT = 72;
  public static final int SENT_BY_CHECKPOINT = 80;

  private static final int CHECKPOINTS = 7;

  // After a slot's hold.
  public static final int SLOT_GENERATION = 8;
  public static final int SLOT_DELIVERY_COUNT = 24;
  public static final int SLOT_SUSPECT = 32;
  public static final int SLOT_IN_HAND = 64;

  public static final int MAX_RINGS = 512;
  public static final int MAX_SLOTS = 512;
  public static final int MAX_GROUPS = 128;
  public static final int RETENTION_ROW = MAX_GROUPS;
  public static final int MAX_BATCH = 1024;
  public static final int MAX_HELD = 32_768;

  private TopicLayout() {}

  public static int generationAt(int entry) {
    return 1024 + 8 * entry;
  }

  public static int tailAt(int ring) {
    return 4096 + 128 * ring;
  }

  /** The checkpoint for the part of the ring that a cursor lies in. */
  static int checkpointAt(int ring, long cursor, int capacity) {
    return tailAt(ring) + 8 + 8 * (int) ((cursor & (capacity - 1)) * CHECKPOINTS / capacity);
  }

  public static int roomEventCountAt(int ring) {
    return tailAt(ring) + 96;
  }

  public static int holdAt(int slot) {
    return 69632 + 128 * slot;
  }

  public static int cursorAt(int row, int ring) {
    return 135168 + 8 * (MAX_RINGS * row + ring);
  }

  public static long holdOf(int ring, long cursor, int messages) {
    return (ring + 1L) << 48 | (long) messages << 32 | Integer.toUnsignedLong(bytesIn(cursor));
  }

  /** Returns -1 if there is no hold. */
  static int ringHeld(long hold) {
    return (int) (hold >>> 48) - 1;
  }

  static int messagesHeld(long hold) {
    return (char) (hold >>> 32);
  }

  static int entryIn(long generation) {
    return (int) (generation >>> 1) & (MAX_GROUPS - 1);
  }

  static boolean isUnstarted(long cursor) {
    return (cursor & 1) != 0;
  }

  /** Bounds a count that was read from the file, which may be corrupt. */
  static int atMost(long count, int limit) {
    return count >= 0 && count < limit ? (int) count : limit;
  }
}

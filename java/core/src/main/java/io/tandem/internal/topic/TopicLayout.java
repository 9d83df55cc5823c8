package io.tandem.internal.topic;

/**
 * The words of a topic's file that Java uses, as {@code topic/format.h} has them. That file also
 * states the topic's invariants.
 */
public final class TopicLayout {
  public static final int RINGS_USED = 528;
  public static final int WATCHERS_EVENT_COUNT = 696_320;
  public static final int FIRST_RING = 46 << 16;

  // After a ring's tail.
  public static final int REACH = 64;
  public static final int SENT_BY_CHECKPOINT = 80;
  public static final int ROOM_EVENT_COUNT = 96;
  public static final int BARRIERS = 112;

  // After a slot's batch.
  public static final int IN_HAND = 24;

  // After the owner of a group's state in a ring.
  public static final int FAILURES = 8;
  public static final int BARRIERS_PASSED = 16;
  public static final int DISCARD_TO = 24;

  // batch_mode
  public static final int UNRECORDED = 0;
  public static final int RECORDED = 1;
  public static final int TOGETHER = 2;
  public static final int POLLED = 3;

  public static final int MAX_RINGS = 512;
  public static final int MAX_PARTITIONS = 64;
  public static final int MAX_BATCH = 1024;
  public static final int MAX_RELAY_BATCH = 32_768;

  private TopicLayout() {}

  public static int tailAt(int ring) {
    return 4096 + 128 * ring;
  }

  public static int batchAt(int slot) {
    return 69_632 + 128 * slot;
  }

  public static int cursorAt(int entry, int ring) {
    return 135_168 + 8 * (MAX_RINGS * entry + ring);
  }

  public static int groupEventCountAt(int entry) {
    return WATCHERS_EVENT_COUNT + 12 * (entry + 1);
  }

  public static int ownerAt(int entry, int ring) {
    return 700_416 + 32 * (MAX_RINGS * entry + ring);
  }

  public static long batchWord(int mode, int ring, int end) {
    return (long) mode << 48 | (ring + 1L) << 32 | Integer.toUnsignedLong(end);
  }

  /** How often the message with this sequence has failed. */
  static int failuresIn(long word, int sequence) {
    return (int) word == sequence ? (int) (word >>> 32) & Integer.MAX_VALUE : 0;
  }
}

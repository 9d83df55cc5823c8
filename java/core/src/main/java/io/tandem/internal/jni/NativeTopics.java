package io.tandem.internal.jni;

/**
 * The parts of a topic's sending and receiving that are done in C, where {@code topic/topic.h}
 * describes them. The caller must hold a reference to the handle.
 */
public final class NativeTopics {
  // The words of a state.
  public static final int OWN_INDEX = 0;
  public static final int ENTRY = 1;
  public static final int COPY_CURSOR = 2;
  public static final int COPY_MESSAGES = 3;
  public static final int COPY_END = 4;
  public static final int MISSED = 5;
  public static final int STATE_WORDS = 6;

  // The words that lend fills.
  public static final int SEGMENT = 0;
  public static final int SEGMENT_ADDRESS = 1;
  public static final int SEGMENT_BYTES = 2;
  public static final int OFFSET_IN_SEGMENT = 3;
  public static final int LENT_WORDS = 4;

  /** The rings' segments, and then that of a watcher's copies. */
  public static final int SEGMENTS = 11;

  /** In place of a ring's number: the private memory that a watcher's copies go to. */
  public static final int COPIES = -1;

  private NativeTopics() {}

  /**
   * Reads the handle's state. {@link #OWN_INDEX} is a sender's ring, a member's slot, or the ring
   * of a watcher's copy. {@link #COPY_END} counts that ring's messages up to the copy's end.
   */
  public static native void state(long topic, long[] state);

  /** Maps a ring if need be. The caller must adopt each segment, once. */
  public static native int lend(long topic, int ring, long[] result);

  /** Returns how many bytes after the tail are announced, or a negated status. */
  public static native int announceRoom(long topic, long tail, int wanted);

  public static native boolean canAcquire(long topic, int ring);

  /** Returns {@code mode:16 | messages:16}, or a negated status. */
  public static native int acquire(long topic, int ring, int most, int mode);

  public static native int release(long topic, int ring, long acknowledged, boolean hasFailed);

  public static native void wakeContenders(long topic);

  /** Copies a watcher's next messages. It fills the state only if it returns OK. */
  public static native int copyNewMessages(long topic, long[] state);
}

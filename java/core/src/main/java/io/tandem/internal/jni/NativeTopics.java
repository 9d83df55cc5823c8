package io.tandem.internal.jni;

/**
 * The parts of a topic's sending and receiving that are done in C. The caller must hold a reference
 * to the handle.
 */
public final class NativeTopics {
  // The words of a state.
  public static final int OWN_INDEX = 0;
  public static final int GENERATION = 1;
  public static final int HAS_CONTENDERS = 2;
  public static final int MUST_CHECK_LIVENESS = 3;
  public static final int COPY_CURSOR = 4;
  public static final int COPY_MESSAGES = 5;
  public static final int COPY_END = 6;
  public static final int MISSED = 7;
  public static final int STATE_WORDS = 8;

  /** In place of a ring's number: the private memory that a watcher's copies go to. */
  public static final int COPIES = -1;

  private NativeTopics() {}

  /**
   * Reads the handle's state. {@link #OWN_INDEX} is a sender's ring, a member's slot, or the ring
   * of a watcher's copy. {@link #COPY_END} counts that ring's messages up to the copy's end.
   */
  public static native void state(long topic, long[] state);

  public static native boolean overwrites(long topic);

  /** Maps a ring if need be. The caller must adopt its address, once. */
  public static native int lend(long topic, int ring, long[] address);

  public static native void startCursors(long topic);

  /** May move the receiver to an orphan's slot. */
  public static native int checkLiveness(long topic, long[] state);

  /** Returns the receiver's hold to its group, by leaving its slot as an orphan. */
  public static native void returnBatch(long topic, long[] state);

  /** Sends a copy of the first message of the receiver's hold to its dead letters. */
  public static native int postFirstHeld(long topic);

  /** Copies a watcher's next messages. It fills the state only if it returns OK. */
  public static native int copyNewMessages(long topic, long[] state);
}

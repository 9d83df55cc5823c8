package io.tandem.internal.jni;

/** The C FIFO. No call waits. An int result is a status; a long is a number and a status. */
public final class NativeFifos {
  /** The most messages for one {@link #offerRecords}. */
  public static final int MAX_STAGED_MESSAGES = 256;

  /** The least space for {@link #take}. */
  public static final int MAX_BATCH_BYTES = 64 * 1024;

  /** The length of a cursor for {@link #copyPiece}. */
  public static final int CURSOR_LONGS = 4;

  /** From a poll: the message is copied, but is held as a batch of one, for {@link #release}. */
  public static final int HELD = Status.MISMATCH;

  /** In place of the length of an array. */
  public static final int NO_ARRAY = -1;

  /** The longest message for a fast path, which {@code fifo/fast_path.h} defines. */
  public static final int FAST_PATH_BYTES = 256;

  /** From a fast path: the general call must do the work. */
  public static final int DECLINED = Status.UNSUPPORTED;

  private NativeFifos() {}

  public static int statusOf(long result) {
    return (int) result & 0xff;
  }

  public static long numberOf(long result) {
    return result >>> 8;
  }

  public static native int offer(long fifo, long address, int length, boolean atFront);

  public static native int offerFast(long fifo, long address, int length);

  /**
   * For 8 to 32 bytes. Word n starts at byte 8n, or at the start of the last word if that comes
   * first.
   */
  public static native int offerWordsFast(
      long fifo, int length, long first, long second, long third, long last);

  /** As {@link #poll}, with space for {@link #FAST_PATH_BYTES}. */
  public static native long pollFast(long fifo, long address, int readyLength);

  /** As {@link #take}, for a batch of one. It never says that more are waiting. */
  public static native long takeFast(long fifo, long address, int limit);

  public static native int releaseFast(long fifo, int counter);

  public static native int offerArray(
      long fifo, byte[] array, int offset, int length, boolean atFront);

  /** The number is how many were sent. */
  public static native long offerRecords(long fifo, long address, int count);

  /** Returns OK only for a message of {@code readyLength}, and holds any other that fits. */
  public static native long poll(long fifo, long address, int size, int readyLength);

  /** Returns OK only for a message that fills the array, and holds a shorter one. */
  public static native long pollArray(long fifo, byte[] array);

  /** The length of a polled message, also when it is too large. */
  public static int lengthOf(long polled) {
    return (int) numberOf(polled);
  }

  /** As {@link #counterOf}, for a message that a poll holds. */
  public static int heldCounterOf(long polled) {
    return (int) (numberOf(polled) >>> 32);
  }

  /** Copies the first message if it fits. The number is its length. */
  public static native long peek(long fifo, byte[] array);

  /**
   * Copies the next waiting messages out as records, from a cursor that starts as zeros. The number
   * is the bytes used, or if too large the bytes needed. It ends with "empty", or with "mismatch"
   * if the copy was invalidated by a receiver.
   */
  public static native long copyPiece(long fifo, long[] cursor, long address, int size);

  /** Copies a batch out as records. If the first is too large, the number is its length. */
  public static native long take(long fifo, int limit, long address, int size);

  public static int countOf(long taken) {
    return (int) numberOf(taken) & 0x3fff;
  }

  /** Whether any of its messages has failed before. */
  public static boolean hasFailures(long taken) {
    return (numberOf(taken) & 0x4000) != 0;
  }

  public static boolean leftMoreWaiting(long taken) {
    return (numberOf(taken) & 0x8000) != 0;
  }

  /** Where in the file to count the batch's acknowledged messages. */
  public static int counterOf(long taken) {
    return (int) (numberOf(taken) >>> 16);
  }

  /** Frees a batch's acknowledged messages, and returns the rest to the front. */
  public static native int release(long fifo, int counter);

  /**
   * The same after a handler has thrown: the current message gains a failure, and may become a dead
   * letter.
   */
  public static native int fail(long fifo, int counter);

  /** For a queue of any kind that no other thread can reach yet. */
  public static native int chooseDeadLetters(
      long queue, byte[] name, int flags, int attempts, byte[] explanation);

  public static native void whyNotMoved(byte[] explanation);

  /**
   * Applies the poll backoff and any due liveness check, and returns whether there are messages.
   */
  public static native boolean checkForMessages(long fifo);

  // For a sender that is willing to wait. `since` is when it began to, by System.nanoTime.

  /** Whether its message fits, and is not held back for a sender that has waited longer. */
  public static native boolean admits(long fifo, int length, long since);

  /** Call this after registering on the room event count. Returns the sleep's packed plan. */
  public static native long prepareSleep(long fifo, int length, long since);

  /** Makes or renews its reservation while it waits for a journal slot or for cells. */
  public static native void reserveRoom(long fifo, int length, long since);

  /** Ends its wait. Call this after its last attempt. */
  public static native void withdraw(long fifo, int length, long since, boolean hasSent);

  /** Marks the holder's journal slots as stuck, and returns whether the shortage can never end. */
  public static native boolean isDeadlocked(long fifo, int holder, int shortage);

  public static native void unmarkStuck(long fifo, int holder);

  public static native long size(long fifo);

  public static native long clear(long fifo);
}

package io.tandem.internal.jni;

import java.util.List;

/**
 * What the C queues share. Calls return a {@link Status}, and write any error message into an
 * array.
 */
public final class NativeQueues {
  // What open puts in its result.
  public static final int HANDLE = 0;
  public static final int MAPPING = 1;
  public static final int MAPPED_BYTES = 2;
  public static final int CAPACITY = 3;
  public static final int MAX_LENGTH = 4;
  public static final int PARTITIONS = 5;

  /** Enough for the result of any call but one for statistics. */
  public static final int RESULT_WORDS = 6;

  // The actions of administer.
  public static final int STATS = 0;
  public static final int CHECK = 1;
  public static final int CLEAR = 2;
  public static final int REMOVE = 3;
  public static final int REMOVE_GROUP = 4;

  // The roles of open.
  public static final int RING_SENDER = 0;
  public static final int RING_RECEIVER = 1;
  public static final int FIFO_PEER = 2;
  public static final int TOPIC_SENDER = 3;
  public static final int TOPIC_MEMBER = 4;
  public static final int TOPIC_WATCHER = 5;

  // tandem_queue_flag
  public static final int MUST_EXIST = 1;
  public static final int MUST_CREATE = 2;
  public static final int PATH = 4;
  public static final int BUSY_SPIN = 8;
  public static final int OVERWRITE = 16;
  public static final int EXCLUSIVE = 32;
  public static final int START_AT_LATEST = 64;
  public static final int TEMPORARY = 128;
  public static final int PARTITIONS_SHIFT = 8;

  // event_name
  public static final int MESSAGES_EVENT = 0;
  public static final int ROOM_EVENT = 1;

  public static final long PLAIN_SLEEP = -1L << 32 | 200_000_000;
  public static final long NOTIFIED_ON_OWN_CPU = -1;

  private NativeQueues() {}

  public static native void directory(byte[] path);

  public static native int open(
      byte[] name,
      byte[] group,
      int role,
      long capacity,
      int mode,
      int flags,
      long partitionsRead,
      long[] result,
      byte[] message);

  /** Opens a handle for one of the other partitions of a topic's sender, as {@link #open} does. */
  public static native int openPartition(long sender, int partition, long[] result, byte[] message);

  public static native int createGroup(
      byte[] name, byte[] group, long capacity, int mode, int flags, byte[] message);

  public static native void shutdown(long queue);

  /** Frees the handle, and leaves zero pages where the file was mapped. */
  public static native void close(long queue);

  public static native boolean isRemoved(long queue);

  public static native int stats(long queue, long[] result);

  public static native int administer(
      int action, byte[] name, byte[] group, int flags, long[] result, byte[] message);

  /** Adds up to {@code count} messages to {@code copies}. */
  public static native int peek(
      byte[] name, int flags, int count, List<byte[]> copies, byte[] message);

  /** Returns the token to sleep on. */
  public static native int register(long queue, int eventCount);

  /**
   * The plan is {@code channels:32 | longest nanoseconds:32}. Returns how many nanoseconds ago the
   * event count was notified, 0 if it was not, or {@link #NOTIFIED_ON_OWN_CPU}.
   */
  public static native long sleep(
      long queue, int eventCount, int token, long plan, long timeoutNanos);

  /** Wakes everybody who sleeps where this handle does. */
  public static native void wakeAll(long queue, int eventCount);

  /**
   * Wakes the waiters that can proceed, on a ring's or a topic's event count whose waiter bit was
   * seen set.
   */
  public static native void notifyWaiters(long queue, int eventCountOffset, boolean isMany);

  /** Allows {@link #fenceProcess}, and may take milliseconds. False if the kernel refuses. */
  public static native boolean enableProcessFences();

  /** Has each running thread of this process execute a full fence. False if the kernel refuses. */
  public static native boolean fenceProcess();
}

package io.tandem.ipc;

/**
 * A queue's figures. While it is in use, they may be from slightly different moments. Immutable.
 */
public final class QueueStats {
  /** The kinds of queue. */
  public enum Kind {
    /** A {@link Fifo}. */
    FIFO,
    /** A {@link Ring}. */
    RING
  }

  private static final long FIFO_CODE = 1;

  private final Kind kind;
  private final long capacity;
  private final int maxMessageLength;
  private final long messages;
  private final long bytes;
  private final long sent;
  private final long received;
  private final int peers;
  private final long recoveries;

  QueueStats(long[] words) {
    kind = words[0] == FIFO_CODE ? Kind.FIFO : Kind.RING;
    capacity = words[1];
    maxMessageLength = (int) words[2];
    messages = words[3];
    bytes = words[4];
    sent = words[5];
    received = words[6];
    peers = (int) words[7];
    recoveries = words[8];
  }

  /** Returns the kind of queue. */
  public Kind kind() {
    return kind;
  }

  /** Returns the capacity in bytes. */
  public long capacity() {
    return capacity;
  }

  /** Returns the length of the longest message that the queue takes. */
  public int maxMessageLength() {
    return maxMessageLength;
  }

  /** Returns how many messages are waiting. */
  public long messages() {
    return messages;
  }

  /** Returns how much of the capacity the waiting messages use. */
  public long bytes() {
    return bytes;
  }

  /** Returns how many messages have been sent since the queue was created. */
  public long sent() {
    return sent;
  }

  /** Returns how many messages have been finished or cleared since the queue was created. */
  public long received() {
    return received;
  }

  /** Returns how many times the queue is open, in all processes. */
  public int peers() {
    return peers;
  }

  /** Returns how often something has been taken back from a dead process. */
  public long recoveries() {
    return recoveries;
  }

  @Override
  public String toString() {
    return "%s[messages=%d, bytes=%d, capacity=%d, sent=%d, received=%d, peers=%d, recoveries=%d]"
        .formatted(kind, messages, bytes, capacity, sent, received, peers, recoveries);
  }
}

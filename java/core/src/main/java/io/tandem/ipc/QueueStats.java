package io.tandem.ipc;

import io.tandem.internal.queue.Figures;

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

  private final Figures figures;

  QueueStats(Figures figures) {
    this.figures = figures;
  }

  /** Returns the kind of queue. */
  public Kind kind() {
    return Kind.valueOf(figures.kind());
  }

  /** Returns the capacity in bytes. */
  public long capacity() {
    return figures.capacity();
  }

  /** Returns the length of the longest message that the queue takes. */
  public int maxMessageLength() {
    return figures.maxMessageLength();
  }

  /** Returns how many messages are waiting. */
  public long messages() {
    return figures.messages();
  }

  /** Returns how much of the capacity the waiting messages use. */
  public long bytes() {
    return figures.bytes();
  }

  /** Returns how many messages have been sent since the queue was created. */
  public long sent() {
    return figures.sent();
  }

  /** Returns how many messages have been finished or cleared since the queue was created. */
  public long received() {
    return figures.received();
  }

  /** Returns how many times the queue is open, in all processes. */
  public int peers() {
    return figures.peers();
  }

  /** Returns how often something has been taken back from a dead process. */
  public long recoveries() {
    return figures.recoveries();
  }

  @Override
  public String toString() {
    return "%s[messages=%d, bytes=%d, capacity=%d, sent=%d, received=%d, peers=%d, recoveries=%d]"
        .formatted(
            kind(), messages(), bytes(), capacity(), sent(), received(), peers(), recoveries());
  }
}

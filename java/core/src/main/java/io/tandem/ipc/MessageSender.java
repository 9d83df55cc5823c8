package io.tandem.ipc;

import io.tandem.internal.waiting.Timeouts;
import java.nio.ByteBuffer;
import java.time.Duration;

/**
 * The sending side of a queue. A message whose send has returned arrives whole and in order, even
 * if this process then dies. One that is not sent leaves no trace. What a thread did before it sent
 * a message happens before another receives it.
 *
 * <p>A buffer's message is the bytes from its position to its limit, and sending it moves the
 * position to the limit. A message longer than {@link #maxMessageLength} is refused with {@link
 * IllegalArgumentException}. A closed queue throws {@link IllegalStateException}, which also ends
 * waits, and a corrupt one throws {@link java.io.UncheckedIOException}.
 *
 * <p>A call that can wait throws {@link InterruptedException} if its thread is interrupted, before
 * or during the wait, and has then sent nothing. A timeout of zero or less means no wait. Any
 * thread may call any method. {@link Fifo}, {@link Ring} and {@link Topic} give the progress
 * guarantees.
 */
public interface MessageSender extends AutoCloseable {
  /** Sends a message, or returns false if there is no room. */
  boolean offer(byte[] message);

  /** Sends a message, or returns false if there is no room. */
  boolean offer(ByteBuffer message);

  /** Sends a message, or returns false if no room appears in time. */
  boolean offer(byte[] message, Duration timeout) throws InterruptedException;

  /** Sends a message, or returns false if no room appears in time. */
  boolean offer(ByteBuffer message, Duration timeout) throws InterruptedException;

  /** Sends a message, waiting for room as long as it takes. */
  default void put(byte[] message) throws InterruptedException {
    offer(message, Timeouts.FOREVER);
  }

  /** Sends a message, waiting for room as long as it takes. */
  default void put(ByteBuffer message) throws InterruptedException {
    offer(message, Timeouts.FOREVER);
  }

  /** Returns the length of the longest message. An empty queue always has room for it. */
  int maxMessageLength();

  /** Returns the capacity in bytes, which in a topic is that of each sender's ring. */
  long capacity();

  /** Returns the queue's statistics. */
  QueueStats stats();

  /**
   * Returns whether the name that this handle was opened by no longer leads to its file, which has
   * been deleted, moved away or replaced. The handle goes on working, but only with the handles
   * that are already open on that file, and the messages are lost when the last of them closes.
   *
   * <p>Any thread may call it, even for every message. The result is exact for up to 100 calls a
   * second, in bursts of up to 32. Further calls make no system call, and their result may be 20 ms
   * old.
   */
  boolean isRemoved();

  /**
   * Closes this sender. The queue and its messages remain. A send that is in progress on another
   * thread may throw, even though its message was sent. Closing again does nothing.
   */
  @Override
  void close();
}

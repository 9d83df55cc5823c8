package io.tandem.ipc;

/**
 * A handler whose messages are acknowledged together, which suits one that buffers its output or
 * commits a transaction. A message is acknowledged not when {@link #onMessage} returns, but when
 * the next {@link #onBatchEnd} does. If either throws, the whole batch is left at the front of the
 * queue.
 *
 * <p>An exception from {@code onMessage} counts as a failed delivery of that message. One from
 * {@code onBatchEnd} counts only if the batch has a single message. To find the message that is the
 * cause, a receiver that has {@linkplain QueueOptions#withDeadLetters(String, int) dead letters}
 * redelivers the messages of a failed batch in batches of one.
 */
public interface BatchHandler extends MessageHandler {
  /** Ends a batch of one or more messages. It is always called before {@code drain} returns. */
  void onBatchEnd();
}

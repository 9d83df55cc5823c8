package io.tandem.ipc;

/**
 * A handler that finishes messages together, as one that buffers its output or commits a
 * transaction must. A message is acknowledged not when {@link #onMessage} returns, but when the
 * next {@link #onBatchEnd} does. If either throws, the whole batch is left at the front of the
 * queue.
 *
 * <p>A failure in {@code onMessage} counts against that message. One in {@code onBatchEnd} counts
 * only against a message that is the whole batch. So that the cause is found, a receiver that has
 * {@linkplain QueueOptions#withDeadLetters(String, int) dead letters} hands the messages of a
 * failed batch over again as batches of one.
 */
public interface BatchHandler extends MessageHandler {
  /** Follows one or more messages, and always comes before {@code drain} returns. */
  void onBatchEnd();
}

package io.tandem.ipc;

/**
 * A handler that finishes messages together, as one that buffers its output or commits a
 * transaction must. A message is finished not when {@link #onMessage} returns, but when the next
 * {@link #onBatchEnd} does. If either throws, the whole batch is left at the front of the queue.
 */
public interface BatchHandler extends MessageHandler {
  /** Follows one or more messages, and always comes before {@code drain} returns. */
  void onBatchEnd();
}

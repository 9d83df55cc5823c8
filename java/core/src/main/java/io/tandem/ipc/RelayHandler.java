package io.tandem.ipc;

/**
 * A batch handler that passes messages on to another system, and waits in {@link #onBatchEnd} for
 * it to confirm them. That wait is long, and the other system sees any message that is redelivered.
 * So this handler differs from other batch handlers in two ways:
 *
 * <ul>
 *   <li>Its batches are long. Within the drain's limit, a batch from a topic's group or a FIFO has
 *       up to 32,768 messages, and a FIFO's has up to 2 MiB of short ones. They are all redelivered
 *       if the process dies.
 *   <li>If {@link #onMessage} throws, {@code onBatchEnd} is still called for the messages before
 *       that one, and they are acknowledged if it returns.
 * </ul>
 */
public interface RelayHandler extends BatchHandler {
  /**
   * Called before each batch's first message.
   *
   * @param sender for a topic's group, the {@linkplain QueueStats.Sender#ring ring} that the whole
   *     batch is from. Every other kind of receiver passes 0.
   */
  default void onBatchStart(int sender) {}
}

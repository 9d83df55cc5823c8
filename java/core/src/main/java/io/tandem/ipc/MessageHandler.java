package io.tandem.ipc;

import java.nio.ByteBuffer;

/**
 * Takes messages from {@link MessageReceiver#drain}, in order, on the thread that called it. It may
 * block. That delays the other messages in its batch, but no other receiver.
 */
@FunctionalInterface
public interface MessageHandler {
  /**
   * Handles a message. Returning acknowledges it. Throwing leaves it, and those after it, at the
   * front of the queue.
   *
   * @param message a read-only, big-endian buffer of exactly this message, from index 0. It is
   *     emptied when this method returns, and may then be reused, so copy what you need to keep.
   */
  void onMessage(ByteBuffer message);
}

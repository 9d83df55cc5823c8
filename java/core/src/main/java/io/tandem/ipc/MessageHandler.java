package io.tandem.ipc;

import java.nio.ByteBuffer;

/**
 * Takes messages from {@link MessageReceiver#drain}, in order, on the thread that called it. It may
 * block. That delays the other messages in its batch, but no other receiver.
 */
@FunctionalInterface
public interface MessageHandler {
  /**
   * Handles the bytes from the buffer's position to its limit. Returning acknowledges the message.
   * Throwing leaves it, and those after it, at the front of the queue.
   *
   * @param message a read-only, big-endian buffer that is reused once this method returns
   */
  void onMessage(ByteBuffer message);
}

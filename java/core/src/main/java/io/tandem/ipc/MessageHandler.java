package io.tandem.ipc;

import java.nio.ByteBuffer;

/** Takes messages from {@link MessageReceiver#drain}, on the thread that called it. */
@FunctionalInterface
public interface MessageHandler {
  /**
   * Handles the bytes from the buffer's position to its limit. Returning finishes the message.
   * Throwing leaves it, and those after it, at the front of the queue.
   *
   * @param message a read-only, big-endian buffer that is reused once this method returns
   */
  void onMessage(ByteBuffer message);
}

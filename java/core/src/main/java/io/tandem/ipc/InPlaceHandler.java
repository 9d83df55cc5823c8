package io.tandem.ipc;

import java.nio.ByteBuffer;

/** Takes messages from {@link InPlaceReceiver#drainInPlace}, in order, on the calling thread. */
@FunctionalInterface
public interface InPlaceHandler {
  /**
   * Handles {@code length} bytes at {@code index}, which is a multiple of 8. Returning acknowledges
   * the message. Throwing leaves it, and those after it, at the front of the queue.
   *
   * @param buffer a read-only view of a whole ring, in the machine's byte order. Use its absolute
   *     methods, and do not change its limit or its byte order. The bytes are reused once this
   *     returns. A topic has a buffer for each sender.
   */
  void onMessage(ByteBuffer buffer, int index, int length);
}

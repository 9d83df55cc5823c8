package io.tandem.ipc;

import java.nio.ByteBuffer;

/** Fills in the messages of {@link InPlaceSender#offerInPlace}, in order, on the calling thread. */
@FunctionalInterface
public interface InPlaceWriter {
  /**
   * Writes one message at {@code index}, and nothing outside it.
   *
   * @param buffer the sender's {@link InPlaceSender#buffer}
   * @param number which message of the batch this is, counted from 0
   */
  void write(ByteBuffer buffer, int index, int number);
}

package io.tandem.ipc;

/** Fills in the messages of {@link InPlaceSender#offerInPlace}, in order, on the calling thread. */
@FunctionalInterface
public interface InPlaceWriter {
  /**
   * Writes one message.
   *
   * @param message a view that ends when this method returns
   * @param number which message of the batch this is, counted from 0
   */
  void write(Message message, int number);
}

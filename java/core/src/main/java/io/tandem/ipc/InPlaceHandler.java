package io.tandem.ipc;

/** Takes messages from {@link InPlaceReceiver#drainInPlace}, in order, on the calling thread. */
@FunctionalInterface
public interface InPlaceHandler {
  /**
   * Handles a message. Returning acknowledges it. Throwing leaves it, and those after it, at the
   * front of the queue.
   *
   * @param message a read-only view, which ends when this method returns
   */
  void onMessage(Message message);
}

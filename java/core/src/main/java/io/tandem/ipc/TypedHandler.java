package io.tandem.ipc;

/**
 * Takes decoded messages from {@link MessageReceiver#drain(MessageCodec, TypedHandler, int)}.
 *
 * @param <T> the type of the elements
 * @param <E> what it may throw, which the drain throws in turn
 */
@FunctionalInterface
public interface TypedHandler<T, E extends Exception> {
  /** Handles an element. Returning acknowledges its message, and throwing is a failed delivery. */
  void handle(T element) throws E;
}

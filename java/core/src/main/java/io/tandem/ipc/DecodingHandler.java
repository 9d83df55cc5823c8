package io.tandem.ipc;

import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * Decodes inside the drain's handler, so that a message that cannot be decoded counts as a failed
 * delivery.
 */
final class DecodingHandler<T> implements MessageHandler {
  private final MessageCodec<T> codec;
  private final TypedHandler<? super T, ?> handler;

  DecodingHandler(MessageCodec<T> codec, TypedHandler<? super T, ?> handler) {
    this.codec = Objects.requireNonNull(codec);
    this.handler = Objects.requireNonNull(handler);
  }

  @Override
  public void onMessage(ByteBuffer message) {
    byte[] bytes = new byte[message.remaining()];
    message.get(bytes);
    T element = Objects.requireNonNull(codec.decode(bytes), "the codec returned null");
    hidingExceptions(handler).handle(element);
  }

  /** The typed drain declares what the handler throws, and the layers between let it pass. */
  @SuppressWarnings("unchecked")
  private static <T> TypedHandler<T, RuntimeException> hidingExceptions(
      TypedHandler<T, ?> handler) {
    return (TypedHandler<T, RuntimeException>) handler;
  }
}

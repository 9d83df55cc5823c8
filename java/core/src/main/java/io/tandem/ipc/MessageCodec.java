package io.tandem.ipc;

import io.tandem.internal.messages.Utf8;
import java.util.Objects;
import java.util.function.Function;

/**
 * Turns elements into messages and back, for {@link Fifo#asBlockingQueue} and for {@link
 * MessageReceiver#drain(MessageCodec, TypedHandler, int)}.
 *
 * <pre>{@code
 * MessageCodec<BigInteger> numbers = MessageCodec.of(BigInteger::toByteArray, BigInteger::new);
 * }</pre>
 *
 * <p>A codec is called on the thread that sends or receives, so many threads may call it at once.
 * Neither method may return null. What they throw reaches the caller. A message that cannot be
 * decoded stays in the queue, and the attempt counts as a failed delivery.
 *
 * @param <T> the type of the elements
 */
public interface MessageCodec<T> {
  /** Returns the message for an element. The queue copies the array. */
  byte[] encode(T element);

  /** Returns the element for a message. The codec may keep the array. */
  T decode(byte[] message);

  /** Returns the codec whose elements are the messages themselves. */
  static MessageCodec<byte[]> bytes() {
    return of(Function.identity(), Function.identity());
  }

  /**
   * Returns the codec of text in UTF-8. It never alters text: half of a surrogate pair, or a
   * message that is not UTF-8, is refused with {@link IllegalArgumentException}.
   */
  static MessageCodec<String> utf8() {
    return of(Utf8::encode, Utf8::decode);
  }

  /** Returns the codec that is made of two functions. */
  static <T> MessageCodec<T> of(
      Function<? super T, byte[]> encoder, Function<byte[], ? extends T> decoder) {
    Objects.requireNonNull(encoder);
    Objects.requireNonNull(decoder);
    return new MessageCodec<>() {
      @Override
      public byte[] encode(T element) {
        return encoder.apply(element);
      }

      @Override
      public T decode(byte[] message) {
        return decoder.apply(message);
      }
    };
  }
}

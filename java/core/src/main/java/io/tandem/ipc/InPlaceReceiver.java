package io.tandem.ipc;

import java.time.Duration;

/**
 * A receiver that can pass each message to a handler as an index into a buffer, which is the
 * fastest way to receive.
 *
 * <pre>{@code
 * in.drainInPlace((buffer, index, length) -> total += buffer.getLong(index), 256);
 * }</pre>
 *
 * <p>It is for one thread at a time. If a handler receives from the receiver that called it, that
 * call throws {@link IllegalStateException}.
 */
public sealed interface InPlaceReceiver extends MessageReceiver
    permits RingReceiver, TopicReceiver {
  /** As {@link #drain(MessageHandler, int)}, but no position or limit is set for each message. */
  int drainInPlace(InPlaceHandler handler, int limit);

  /** As {@link #drainInPlace(InPlaceHandler, int)}, but it waits for a first message. */
  int drainInPlace(InPlaceHandler handler, int limit, Duration timeout) throws InterruptedException;
}

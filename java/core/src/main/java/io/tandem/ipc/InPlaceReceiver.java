package io.tandem.ipc;

import java.time.Duration;

/**
 * A receiver that can pass each message to a handler as a {@link Message}, which is the fastest way
 * to receive. A ring's or a group's handler then reads the queue's own memory, and a FIFO's or a
 * watcher's reads the receiver's copy of the batch.
 *
 * <pre>{@code
 * in.drainInPlace(message -> total += message.getLong(0), 256);
 * }</pre>
 */
public sealed interface InPlaceReceiver extends MessageReceiver permits Fifo, RecordReceiver {
  /** As {@link #drain(MessageHandler, int)}, but no buffer is filled for each message. */
  int drainInPlace(InPlaceHandler handler, int limit);

  /** As {@link #drainInPlace(InPlaceHandler, int)}, but it waits for a first message. */
  int drainInPlace(InPlaceHandler handler, int limit, Duration timeout) throws InterruptedException;
}

package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.ring.RingWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The sender's side of a {@link Ring}, for one thread at a time. While a claim is open, sending or
 * claiming throws {@link IllegalStateException}.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public final class RingSender extends Ring implements MessageSender {
  private final RingWriter writer;

  RingSender(QueueName name, QueueOptions options) throws IOException {
    super(name, NativeQueues.RING_SENDER, options);
    writer = new RingWriter(handle);
  }

  @Override
  public boolean offer(byte[] message) {
    return writer.send(message);
  }

  @Override
  public boolean offer(ByteBuffer message) {
    return writer.send(message);
  }

  @Override
  public boolean offer(byte[] message, Duration timeout) throws InterruptedException {
    return writer.awaitRoom(message.length, timeout) && writer.send(message);
  }

  @Override
  public boolean offer(ByteBuffer message, Duration timeout) throws InterruptedException {
    return writer.awaitRoom(message.remaining(), timeout) && writer.send(message);
  }

  /**
   * Claims room for a message, to be written in place and then committed or aborted.
   *
   * @return a reused, big-endian buffer with the message's bytes between its position and its
   *     limit, or null if there is no room
   */
  public @Nullable ByteBuffer claim(int length) {
    return writer.claim(length);
  }

  /** As {@link #claim(int)}, but it returns null only if no room appears in time. */
  public @Nullable ByteBuffer claim(int length, Duration timeout) throws InterruptedException {
    return writer.awaitRoom(length, timeout) ? claim(length) : null;
  }

  /**
   * Sends all the claimed bytes.
   *
   * @throws IllegalStateException if no claim is open
   */
  public void commit() {
    writer.commit();
  }

  /**
   * Sends the first {@code length} of the claimed bytes.
   *
   * @throws IllegalArgumentException if that many were not claimed
   * @throws IllegalStateException if no claim is open
   */
  public void commit(int length) {
    writer.commit(length);
  }

  /** Drops the open claim, if there is one. The receiver never sees it. */
  public void abort() {
    writer.abort();
  }
}

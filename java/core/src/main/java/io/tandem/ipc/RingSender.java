package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.records.RecordSide;
import io.tandem.internal.ring.RingWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The sender's side of a {@link Ring}, for one thread at a time. */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public final class RingSender extends Ring implements InPlaceSender {
  private final RingWriter writer;
  private final ByteBuffer buffer; // the writer's, kept here to save a load

  RingSender(QueueName name, QueueOptions options) throws IOException {
    super(name, NativeQueues.RING_SENDER, options);
    try {
      writer = new RingWriter(handle);
    } catch (RuntimeException | Error e) {
      handle.close();
      throw e;
    }
    buffer = writer.buffer;
  }

  @Override
  RecordSide loops() {
    return writer;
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

  @Override
  public ByteBuffer buffer() {
    return buffer;
  }

  @Override
  public int claimInPlace(int length) {
    return writer.claimInPlace(length);
  }

  @Override
  public int claimInPlace(int length, Duration timeout) throws InterruptedException {
    return writer.awaitRoom(length, timeout) ? claimInPlace(length) : -1;
  }

  @Override
  public @Nullable ByteBuffer claim(int length) {
    return writer.claim(length);
  }

  @Override
  public @Nullable ByteBuffer claim(int length, Duration timeout) throws InterruptedException {
    return writer.awaitRoom(length, timeout) ? claim(length) : null;
  }

  @Override
  public void commit() {
    writer.commit();
  }

  @Override
  public void commit(int length) {
    writer.commit(length);
  }

  @Override
  public void abort() {
    writer.abort();
  }

  @Override
  public int offerInPlace(int count, int length, InPlaceWriter filler) {
    return writer.offerInPlace(count, length, filler);
  }
}

package io.tandem.ipc;

import io.tandem.internal.records.RecordReader;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What a ring's and a topic's receivers share. */
abstract sealed class RecordReceiver implements InPlaceReceiver
    permits RingReceiver, TopicReceiver {
  final RecordReader reader;

  RecordReceiver(RecordReader reader) {
    this.reader = reader;
  }

  @Override
  public byte @Nullable [] poll() {
    return reader.poll();
  }

  @Override
  public byte @Nullable [] poll(Duration timeout) throws InterruptedException {
    return reader.poll(timeout);
  }

  @Override
  public int drain(MessageHandler handler, int limit) {
    return reader.drain(handler, limit);
  }

  @Override
  public int drain(MessageHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    return reader.drain(handler, limit, timeout);
  }

  @Override
  public int drainInPlace(InPlaceHandler handler, int limit) {
    return reader.drainInPlace(handler, limit);
  }

  @Override
  public int drainInPlace(InPlaceHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    return reader.drainInPlace(handler, limit, timeout);
  }

  @Override
  public SelectableChannel readyChannel() throws IOException {
    return reader.readyChannel();
  }

  @Override
  public void rearm() {
    reader.rearm();
  }

  /** Returns the length of the longest message that the queue can have. */
  public int maxMessageLength() {
    return reader.handle.maxLength;
  }

  @Override
  public long capacity() {
    return reader.handle.capacity;
  }

  @Override
  public QueueStats stats() {
    return reader.handle.stats();
  }

  @Override
  public boolean isRemoved() {
    return reader.handle.isRemoved();
  }

  @Override
  public void close() {
    reader.close();
  }
}

package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.records.RecordSide;
import io.tandem.internal.ring.RingReader;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The receiver's side of a {@link Ring}, for one thread at a time. A handler sees the bytes in the
 * ring itself. The sender gets their room back when the whole drain ends.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public final class RingReceiver extends Ring implements InPlaceReceiver {
  private final RingReader reader;

  RingReceiver(QueueName name, QueueOptions options) throws IOException {
    super(name, NativeQueues.RING_RECEIVER, options);
    try {
      reader = new RingReader(handle);
    } catch (RuntimeException | Error e) {
      handle.close();
      throw e;
    }
  }

  @Override
  RecordSide loops() {
    return reader;
  }

  @Override
  public SelectableChannel readyChannel() throws IOException {
    return reader.readyChannel();
  }

  @Override
  public void rearm() {
    reader.rearm();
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
}

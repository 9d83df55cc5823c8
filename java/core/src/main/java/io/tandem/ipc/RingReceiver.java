package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.ring.RingReader;
import io.tandem.internal.waiting.Timeouts;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The receiver's side of a {@link Ring}, for one thread at a time. A handler sees the bytes in the
 * ring itself. If it receives from the same ring, that call throws {@link IllegalStateException}.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public final class RingReceiver extends Ring implements MessageReceiver {
  private final RingReader reader;

  RingReceiver(QueueName name, QueueOptions options) throws IOException {
    super(name, NativeQueues.RING_RECEIVER, options);
    reader = new RingReader(handle);
  }

  @Override
  public byte @Nullable [] poll() {
    return reader.poll();
  }

  @Override
  public byte @Nullable [] poll(Duration timeout) throws InterruptedException {
    reader.awaitMessage(Timeouts.begin(timeout));
    return reader.poll();
  }

  @Override
  public int drain(MessageHandler handler, int limit) {
    return reader.drain(handler, limit);
  }

  @Override
  public int drain(MessageHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    Objects.requireNonNull(handler);
    long nanos = Timeouts.begin(timeout);
    reader.awaitMessage(limit > 0 ? nanos : 0);
    return reader.drain(handler, limit);
  }
}

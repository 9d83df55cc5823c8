package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.ring.RingWriter;
import java.io.IOException;

/** The sender's side of a {@link Ring}. */
public final class RingSender extends InPlaceSender {
  RingSender(QueueName name, QueueOptions options) throws IOException {
    super(Queues.FILES.open(name, NativeQueues.RING_SENDER, options.settings, RingWriter::new));
  }
}

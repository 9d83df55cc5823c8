package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.ring.RingReader;
import java.io.IOException;

/** The receiver's side of a {@link Ring}. The sender gets room back when a whole drain ends. */
public final class RingReceiver extends RecordReceiver {
  RingReceiver(QueueName name, QueueOptions options) throws IOException {
    super(Queues.FILES.open(name, NativeQueues.RING_RECEIVER, options.settings, RingReader::new));
  }
}

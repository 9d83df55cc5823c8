package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.topic.TopicWriter;
import java.io.IOException;

/** A sender of a {@link Topic}, with a ring of its own. */
public final class TopicSender extends InPlaceSender {
  TopicSender(QueueName name, QueueOptions options) throws IOException {
    super(Queues.FILES.open(name, NativeQueues.TOPIC_SENDER, options.settings, TopicWriter::on));
  }
}

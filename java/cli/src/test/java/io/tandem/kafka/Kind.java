package io.tandem.kafka;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.nio.file.Path;

/** Opens any kind of queue, so that one test serves all. */
enum Kind {
  TOPIC,
  FIFO,
  RING;

  MessageSender sender(Path file, long capacity) throws IOException {
    QueueOptions options = QueueOptions.defaults().withCapacity(capacity);
    return switch (this) {
      case TOPIC -> Topic.openSender(file, options);
      case FIFO -> Fifo.open(file, options);
      case RING -> Ring.openSender(file, options);
    };
  }

  MessageReceiver receiver(Path file, long capacity) throws IOException {
    QueueOptions options = QueueOptions.defaults().withCapacity(capacity);
    return switch (this) {
      case TOPIC -> Topic.openReceiver(file, "group", options);
      case FIFO -> Fifo.open(file, options);
      case RING -> Ring.openReceiver(file, options);
    };
  }
}

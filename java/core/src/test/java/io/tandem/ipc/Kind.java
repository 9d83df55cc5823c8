package io.tandem.ipc;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;

/** Opens any kind of queue, so that one test serves all. */
enum Kind {
  FIFO,
  RING,
  TOPIC;

  MessageSender sender(Path file, QueueOptions options) throws IOException {
    return switch (this) {
      case FIFO -> Fifo.open(file, options);
      case RING -> Ring.openSender(file, options);
      case TOPIC -> Topic.openSender(file, options);
    };
  }

  MessageReceiver receiver(Path file, QueueOptions options) throws IOException {
    return switch (this) {
      case FIFO -> Fifo.open(file, options);
      case RING -> Ring.openReceiver(file, options);
      case TOPIC -> Topic.openReceiver(file, "group", options);
    };
  }

  String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  static QueueOptions capacity(long bytes) {
    return QueueOptions.defaults().withCapacity(bytes);
  }
}

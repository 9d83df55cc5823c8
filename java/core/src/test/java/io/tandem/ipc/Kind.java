package io.tandem.ipc;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;

/** Opens either kind of queue, so that one test serves both. */
enum Kind {
  FIFO,
  RING;

  MessageSender sender(Path file, QueueOptions options) throws IOException {
    return this == FIFO ? Fifo.open(file, options) : Ring.openSender(file, options);
  }

  MessageReceiver receiver(Path file, QueueOptions options) throws IOException {
    return this == FIFO ? Fifo.open(file, options) : Ring.openReceiver(file, options);
  }

  String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  static QueueOptions capacity(long bytes) {
    return QueueOptions.defaults().withCapacity(bytes);
  }
}

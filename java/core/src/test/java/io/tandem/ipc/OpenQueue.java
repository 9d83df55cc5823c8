package io.tandem.ipc;

import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs a class's tests on every kind of queue, each with a sender and a receiver open. */
@ParameterizedClass
@EnumSource(Kind.class)
abstract class OpenQueue {
  static final int CAPACITY = 1 << 20;

  @Parameter Kind kind;
  Path file;
  MessageSender sender;
  MessageReceiver receiver;

  @BeforeEach
  void open(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    file = folder.resolve("queue");
    sender = kind.sender(file, Kind.capacity(CAPACITY));
    receiver = kind.receiver(file, QueueOptions.defaults());
  }

  @AfterEach
  void close() throws IOException {
    sender.close();
    receiver.close();
  }

  /** Sends the ids from 0 up until there is no room, and returns how many. */
  int fill() {
    int count = 0;
    while (sender.offer(TestMessages.message(count, 32))) {
      count++;
    }
    return count;
  }

  void send(int count) {
    for (int id = 0; id < count; id++) {
      sender.offer(TestMessages.message(id, 8 + id % 200));
    }
  }
}

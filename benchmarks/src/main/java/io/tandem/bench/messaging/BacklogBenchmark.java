package io.tandem.bench.messaging;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** One thread sends a message and drains one, with many waiting: for depth, and for allocation. */
@State(Scope.Thread)
@SuppressWarnings({"NullAway.Init", "SameNameButDifferent"}) // JMH calls the setup method
public class BacklogBenchmark {
  @Param({"FIFO", "RING", "TOPIC"})
  public String kind;

  @Param("100000")
  public int depth;

  private final byte[] message = new byte[32];
  private long sum;
  private final MessageHandler handler = bytes -> sum += bytes.getLong();
  private MessageSender sender;
  private MessageReceiver receiver;

  @Setup
  public void fill() throws IOException {
    Path file = Path.of("/dev/shm", "tandem-bench-" + ProcessHandle.current().pid());
    QueueOptions options = QueueOptions.defaults().withCapacity(128 << 20);
    switch (kind) {
      case "RING" -> {
        sender = Ring.openSender(file, options);
        receiver = Ring.openReceiver(file);
      }
      case "TOPIC" -> {
        sender = Topic.openSender(file, options);
        receiver = Topic.openReceiver(file, "group");
      }
      default -> {
        sender = Fifo.open(file, options);
        receiver = Fifo.open(file);
      }
    }
    Files.delete(file);
    for (int i = 0; i < depth; i++) {
      sender.offer(message);
    }
  }

  @Benchmark
  public long sendAndDrain() {
    sender.offer(message);
    return receiver.drain(handler, 1) + sum;
  }
}

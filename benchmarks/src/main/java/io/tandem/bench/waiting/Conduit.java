package io.tandem.bench.waiting;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** A way to pass 32-byte messages between threads, with calls that block. */
enum Conduit {
  TOPIC("Topic", true),
  RING("Ring", true),
  FIFO("Fifo", true),
  JDK("LinkedBlockingQueue", false),
  PIPE("A pipe", false);

  private static final int LENGTH = 32;

  /** Sends a message that starts with this word. */
  interface Sender {
    void put(long word) throws IOException, InterruptedException;
  }

  /** Returns the first word of the next message. */
  interface Receiver {
    long take() throws IOException, InterruptedException;
  }

  record Ends(Sender sender, List<Receiver> receivers) {}

  private interface Opener {
    Receiver open() throws IOException;
  }

  final String label;
  final boolean isOurs;

  Conduit(String label, boolean isOurs) {
    this.label = label;
    this.isOurs = isOurs;
  }

  /** Each receiver has a handle of its own. The file is then deleted, so that no kill leaves it. */
  Ends open(int receivers) throws IOException, InterruptedException {
    Path folder = Files.createTempDirectory(Path.of("/dev/shm"), "tandem-bench");
    Path file = folder.resolve("queue");
    try {
      return switch (this) {
        case TOPIC ->
            ends(to(Topic.openSender(file)), receivers, () -> from(Topic.openReceiver(file, "g")));
        case RING ->
            ends(to(Ring.openSender(file)), receivers, () -> from(Ring.openReceiver(file)));
        case FIFO -> ends(to(Fifo.open(file)), receivers, () -> from(Fifo.open(file)));
        case JDK -> jdkQueue(receivers);
        case PIPE -> pipe(file, receivers);
      };
    } finally {
      Files.deleteIfExists(file);
      Files.delete(folder);
    }
  }

  private static Ends ends(Sender sender, int count, Opener opener) throws IOException {
    List<Receiver> receivers = new ArrayList<>();
    while (receivers.size() < count) {
      receivers.add(opener.open());
    }
    return new Ends(sender, receivers);
  }

  private static Sender to(MessageSender queue) {
    byte[] message = new byte[LENGTH];
    ByteBuffer words = ByteBuffer.wrap(message);
    return word -> {
      words.putLong(0, word);
      queue.put(message);
    };
  }

  private static Receiver from(MessageReceiver queue) {
    return () -> ByteBuffer.wrap(queue.take()).getLong();
  }

  private static Ends jdkQueue(int receivers) {
    BlockingQueue<long[]> queue = new LinkedBlockingQueue<>();
    return new Ends(
        word -> queue.put(new long[] {word, 0, 0, 0}),
        Collections.nCopies(receivers, () -> queue.take()[0]));
  }

  /**
   * A named one, since the readers of a {@link java.nio.channels.Pipe} would queue for its lock.
   */
  private static Ends pipe(Path file, int receivers) throws IOException, InterruptedException {
    if (new ProcessBuilder("mkfifo", file.toString()).start().waitFor() != 0) {
      throw new IOException("cannot make a pipe at " + file);
    }
    FileChannel sink = FileChannel.open(file, READ, WRITE); // which waits for no reader
    ByteBuffer message = ByteBuffer.allocateDirect(LENGTH);
    return ends(
        word -> sink.write(message.clear().putLong(0, word)),
        receivers,
        () -> from(FileChannel.open(file, READ)));
  }

  private static Receiver from(FileChannel source) {
    ByteBuffer message = ByteBuffer.allocateDirect(LENGTH);
    return () -> {
      if (source.read(message.clear()) != LENGTH) {
        throw new IOException("a pipe gave part of a message");
      }
      return message.getLong(0);
    };
  }
}

package io.tandem.ipc;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPOutputStream;

/**
 * Makes the files that {@link FormatOneTest} opens. They stand for users' files, so never make them
 * again once their format is released. After {@code mvn test-compile}, in {@code java/core}:
 *
 * <pre>
 * java -cp target/classes:target/test-classes io.tandem.ipc.Specimens src/test/resources/format-1
 * </pre>
 *
 * <p>Each queue has gone round its file several times, and is copied from inside a handler, which
 * leaves it as a kill would.
 */
final class Specimens {
  static final int CAPACITY = 4096;

  /** Messages before this one have been finished. A receiver has this one in hand. */
  static final int FIRST_LEFT = 3000;

  static final int SENT = FIRST_LEFT + 12;

  private static final int[] LENGTHS = {0, 1, 7, 8, 32, 33, 100, 500};

  private Specimens() {}

  static byte[] message(int number) {
    byte[] message = new byte[LENGTHS[number % LENGTHS.length]];
    for (int i = 0; i < message.length; i++) {
      message[i] = (byte) (number % 24 + i);
    }
    return message;
  }

  public static void main(String[] args) throws Exception {
    Path target = Files.createDirectories(Path.of(args[0]));
    Path file = Files.createTempDirectory("specimens").resolve("queue");
    QueueOptions options = QueueOptions.defaults().withCapacity(CAPACITY);
    try (Fifo fifo = Fifo.open(file, options)) {
      record(fifo, fifo, file, target.resolve("fifo.gz"));
    }
    try (RingSender sender = Ring.openSender(file, options);
        RingReceiver receiver = Ring.openReceiver(file)) {
      record(sender, receiver, file, target.resolve("ring.gz"));
    }
    Files.delete(file.getParent());
  }

  private static void record(MessageSender sender, MessageReceiver receiver, Path file, Path copy)
      throws Exception {
    for (int number = 0; number < SENT; number++) {
      sender.put(message(number));
      if (number < FIRST_LEFT) {
        receiver.take();
      }
    }
    receiver.drain(unused -> compress(file, copy), 1);
    Files.delete(file);
  }

  static void compress(Path file, Path copy) {
    try (OutputStream compressed = new GZIPOutputStream(Files.newOutputStream(copy))) {
      Files.copy(file, compressed);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

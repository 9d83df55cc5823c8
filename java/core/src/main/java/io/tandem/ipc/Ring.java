package io.tandem.ipc;

import io.tandem.internal.queue.QueueName;
import java.io.IOException;
import java.nio.file.Path;

/**
 * A ring of bytes in a shared file, for one sender and one receiver, each in Java or C.
 *
 * <pre>{@code
 * try (RingSender ticks = Ring.openSender("ticks")) {
 *   ticks.claim(8, Duration.ofSeconds(1)).putLong(0, System.nanoTime());
 *   ticks.commit();
 * }
 * }</pre>
 *
 * <p>Any thread may use either side, and the calls on one side take turns. For a thread that has a
 * side to itself, sending and receiving are wait-free, and make no native call unless the other
 * side sleeps. While a live process has a side open, opening it again throws {@link
 * QueueBusyException}; if that process dies, the side can be opened again at once. {@link Queues}
 * gives the rules for names, and the other exceptions that opening can throw.
 *
 * <p>The capacity is rounded up to a power of two, 64 at least. A message uses its length plus 8
 * bytes, rounded up to a multiple of 8. The longest message is half the capacity, less 8 bytes.
 */
public final class Ring {
  private Ring() {}

  /** Opens the sender's side of a ring, creating one of 16 MiB if need be. */
  public static RingSender openSender(String name) throws IOException {
    return openSender(name, QueueOptions.defaults());
  }

  /** Opens the sender's side of a ring, as the options say. */
  public static RingSender openSender(String name, QueueOptions options) throws IOException {
    return new RingSender(QueueName.of(name), options);
  }

  /** Opens the sender's side of a ring, creating one of 16 MiB if need be. */
  public static RingSender openSender(Path file) throws IOException {
    return openSender(file, QueueOptions.defaults());
  }

  /** Opens the sender's side of a ring, as the options say. */
  public static RingSender openSender(Path file, QueueOptions options) throws IOException {
    return new RingSender(QueueName.of(file), options);
  }

  /** Opens the receiver's side of a ring, creating one of 16 MiB if need be. */
  public static RingReceiver openReceiver(String name) throws IOException {
    return openReceiver(name, QueueOptions.defaults());
  }

  /** Opens the receiver's side of a ring, as the options say. */
  public static RingReceiver openReceiver(String name, QueueOptions options) throws IOException {
    return new RingReceiver(QueueName.of(name), options);
  }

  /** Opens the receiver's side of a ring, creating one of 16 MiB if need be. */
  public static RingReceiver openReceiver(Path file) throws IOException {
    return openReceiver(file, QueueOptions.defaults());
  }

  /** Opens the receiver's side of a ring, as the options say. */
  public static RingReceiver openReceiver(Path file, QueueOptions options) throws IOException {
    return new RingReceiver(QueueName.of(file), options);
  }
}

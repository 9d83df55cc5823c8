package io.tandem.ipc;

import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.records.RecordSide;
import java.io.IOException;
import java.nio.file.Path;

/**
 * One side of a ring of bytes in a shared file, for one sender and one receiver, each in Java or C.
 *
 * <pre>{@code
 * try (RingSender ticks = Ring.openSender("ticks")) {
 *   ticks.claim(8, Duration.ofSeconds(1)).putLong(System.nanoTime());
 *   ticks.commit();
 * }
 * }</pre>
 *
 * <p>Each side is for one thread at a time, except that any thread may call the methods of this
 * class. Sending and receiving are wait-free, and make no native call unless the other side sleeps.
 * While a live process has a side open, opening it again throws {@link QueueBusyException}; if that
 * process dies, the side can be opened again at once. {@link Queues} gives the rules for names, and
 * the other exceptions that opening can throw.
 *
 * <p>The capacity is rounded up to a power of two, 64 at least. A message uses its length plus 8
 * bytes, rounded up to a multiple of 8. The longest message is half the capacity, less 8 bytes.
 */
public abstract sealed class Ring implements AutoCloseable permits RingSender, RingReceiver {
  final QueueHandle handle;

  Ring(QueueName name, int role, QueueOptions options) throws IOException {
    handle = Queues.FILES.open(name, role, options.settings);
  }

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

  /** Returns the capacity in bytes. */
  public final long capacity() {
    return handle.capacity;
  }

  /** Returns the length of the longest message. An empty ring always has room for it. */
  public final int maxMessageLength() {
    return handle.maxLength;
  }

  /** Returns whether the queue's file has been removed. See {@link MessageSender#isRemoved}. */
  public final boolean isRemoved() {
    return handle.isRemoved();
  }

  /** Returns the ring's statistics. */
  public final QueueStats stats() {
    return handle.stats();
  }

  /**
   * Closes this side. The messages remain. A send that is in progress on another thread may throw,
   * even though its message was sent. Closing again does nothing.
   */
  @Override
  public final void close() {
    loops().close();
  }

  abstract RecordSide loops();
}

package io.tandem.ipc;

import io.tandem.internal.waiting.Timeouts;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The receiving side of a queue. If no handler throws and no process dies, each message is received
 * exactly once.
 *
 * <p>{@code poll} and {@code take} acknowledge a message before they return it, so it is lost if
 * this process dies before acting on it: <em>at most once</em>. {@code drain} acknowledges a
 * message when its handler returns. If the handler throws or the process dies, the unacknowledged
 * messages return to the front, in order: <em>at least once</em>.
 *
 * <p>A closed queue throws {@link IllegalStateException}, which also ends waits, and a corrupt one
 * throws {@link java.io.UncheckedIOException}.
 *
 * <p>A call that can wait throws {@link InterruptedException} if its thread is interrupted, before
 * or during the wait, and has then taken nothing. A timeout of zero or less means no wait. Any
 * thread may call any method. {@link Fifo}, {@link Ring} and {@link Topic} give the progress
 * guarantees. On a ring's or a topic's receiver, a receive waits while another thread's handler
 * runs, and one from the receiver's own handler throws {@link IllegalStateException}.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public interface MessageReceiver extends AutoCloseable {
  /** Removes and returns the first message, or returns null if there is none. */
  byte @Nullable [] poll();

  /** Removes and returns the first message, or returns null if none comes in time. */
  byte @Nullable [] poll(Duration timeout) throws InterruptedException;

  /** Removes and returns the first message, waiting as long as it takes. */
  default byte[] take() throws InterruptedException {
    return Objects.requireNonNull(poll(Timeouts.FOREVER));
  }

  /**
   * Passes the waiting messages, up to {@code limit}, to the handler, and returns how many. It
   * takes no more than that from the queue. What the handler throws is rethrown. The buffers are
   * reused, so a stream allocates nothing, unless its messages are over 64 KiB, or are over 4 KiB
   * and vary in length.
   *
   * @throws IllegalArgumentException if the limit is negative
   */
  int drain(MessageHandler handler, int limit);

  /**
   * As {@link #drain(MessageHandler, int)}, but it waits for a first message; 0 means none came.
   */
  int drain(MessageHandler handler, int limit, Duration timeout) throws InterruptedException;

  /**
   * As {@link #drain(MessageHandler, int)}, but the handler gets each message decoded, and may
   * throw checked exceptions. A message that cannot be decoded fails, as if the handler had thrown.
   *
   * <pre>{@code
   * jobs.drain(MessageCodec.utf8(), name -> Files.delete(Path.of(name)), 10);
   * }</pre>
   */
  default <T, E extends Exception> int drain(
      MessageCodec<T> codec, TypedHandler<? super T, E> handler, int limit) throws E {
    return drain(new DecodingHandler<>(codec, handler), limit);
  }

  /** As {@link #drain(MessageCodec, TypedHandler, int)}, but it waits for a first message. */
  default <T, E extends Exception> int drain(
      MessageCodec<T> codec, TypedHandler<? super T, E> handler, int limit, Duration timeout)
      throws E, InterruptedException {
    return drain(new DecodingHandler<>(codec, handler), limit, timeout);
  }

  /**
   * Returns a channel by which a {@link java.nio.channels.Selector} can wait for this receiver
   * together with other receivers and sockets. It becomes readable when there is a message, and
   * stays so until {@link #rearm}. A receive may still find nothing.
   *
   * <pre>{@code
   * orders.readyChannel().register(selector, SelectionKey.OP_READ);
   * while (true) {
   *   selector.select(key -> {
   *     orders.drain(handler, 100);
   *     orders.rearm();
   *   });
   * }
   * }</pre>
   *
   * <p>The first call makes the channel, in non-blocking mode, and a daemon thread that serves it.
   * Closing the receiver closes both. Closing the channel leaves the receiver open, and the next
   * call makes another.
   *
   * @throws IOException if the process has no descriptors to spare
   */
  SelectableChannel readyChannel() throws IOException;

  /**
   * Makes the {@link #readyChannel} unreadable until there is a message. If one is left, it is
   * readable again at once. Call it after receiving, each time that the channel is selected. It
   * does nothing if there is no open channel.
   */
  void rearm();

  /** Returns the capacity in bytes, which in a topic is that of each sender's ring. */
  long capacity();

  /** Returns the queue's statistics. */
  QueueStats stats();

  /** Returns whether the queue's file has been removed, as {@link MessageSender#isRemoved} does. */
  boolean isRemoved();

  /**
   * Closes this receiver. The queue and its messages remain. A handler that is running may
   * complete, and its message is then acknowledged. A ring's or a topic's receiver waits up to 250
   * ms for it, and otherwise keeps its place in the queue until the handler returns. Closing again
   * does nothing.
   */
  @Override
  void close();
}

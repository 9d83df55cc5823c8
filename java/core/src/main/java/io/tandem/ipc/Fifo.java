package io.tandem.ipc;

import io.tandem.internal.fifo.FifoInbox;
import io.tandem.internal.fifo.FifoOutbox;
import io.tandem.internal.fifo.FifoView;
import io.tandem.internal.fifo.ShortCalls;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.waiting.Notifier;
import io.tandem.internal.waiting.Timeouts;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * A message queue in a shared file, for any number of senders and receivers in Java and C.
 *
 * <pre>{@code
 * try (Fifo orders = Fifo.open("orders")) {
 *   orders.put("one pizza".getBytes(UTF_8));
 *   orders.drain(message -> System.out.println(UTF_8.decode(message)), 100);
 * }
 * }</pre>
 *
 * <p>Any thread may call any method. Operations are linearizable and lock-free: a process that is
 * killed or stopped at any instruction blocks no other. The messages and the space that a dead
 * process held are recovered automatically: within a second if other processes are using the FIFO,
 * or else when it is next opened.
 *
 * <p>A message uses its length plus 32 bytes of the capacity, rounded up to a multiple of 64. The
 * longest message is an eighth of the capacity, but at least 1 MiB, and at most the capacity or 256
 * MiB.
 *
 * <p>Up to 127 sends and 127 receives can be in progress at once, in all processes; a drain is in
 * progress while its handler runs. A call that is waiting for a message or for room does not count.
 * Further calls wait until one of those ends, except that a {@code drain} with no timeout returns
 * 0, and that a {@code poll} may count as a send instead. A handler may call the FIFO. If that call
 * would deadlock, because everything that it needs is held by handlers that are waiting in such
 * calls, it throws {@link IllegalStateException}.
 *
 * <p>A waiting send proceeds as soon as its message fits, and other waiting sends cannot starve it.
 * A send that does not wait may use any free space.
 *
 * <p>{@link Queues} gives the rules for names, and the exceptions that opening can throw. {@link
 * MessageSender} and {@link MessageReceiver} give those of the other calls.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public final class Fifo implements MessageSender, InPlaceReceiver {
  private final QueueHandle handle;
  private final ShortCalls calls;
  private final FifoOutbox outbox;
  private final FifoInbox inbox;
  private final Notifier notifier;

  private Fifo(QueueHandle handle) {
    this.handle = handle;
    calls = new ShortCalls(handle);
    outbox = new FifoOutbox(handle, calls);
    inbox = new FifoInbox(handle, calls);
    notifier = new Notifier(handle);
  }

  private static Fifo open(QueueName name, QueueOptions options) throws IOException {
    return Queues.FILES.open(name, NativeQueues.FIFO_PEER, options.settings, Fifo::new);
  }

  /** Opens a FIFO, or creates one of 16 MiB. */
  public static Fifo open(String name) throws IOException {
    return open(name, QueueOptions.defaults());
  }

  /** Opens or creates a FIFO, as the options say. */
  public static Fifo open(String name, QueueOptions options) throws IOException {
    return open(QueueName.of(name), options);
  }

  /** Opens a FIFO, or creates one of 16 MiB. */
  public static Fifo open(Path file) throws IOException {
    return open(file, QueueOptions.defaults());
  }

  /** Opens or creates a FIFO, as the options say. */
  public static Fifo open(Path file, QueueOptions options) throws IOException {
    return open(QueueName.of(file), options);
  }

  @Override
  public boolean offer(byte[] message) {
    return outbox.offer(message, false);
  }

  @Override
  public boolean offer(ByteBuffer message) {
    return outbox.offer(message, false);
  }

  @Override
  public boolean offer(byte[] message, Duration timeout) throws InterruptedException {
    return outbox.offer(message, false, Timeouts.begin(timeout));
  }

  @Override
  public boolean offer(ByteBuffer message, Duration timeout) throws InterruptedException {
    return outbox.offer(message, false, Timeouts.begin(timeout));
  }

  /** Sends a message ahead of all that are waiting, or returns false if there is no room. */
  public boolean offerFirst(byte[] message) {
    return outbox.offer(message, true);
  }

  /** Sends a message ahead of all that are waiting, or returns false if there is no room. */
  public boolean offerFirst(ByteBuffer message) {
    return outbox.offer(message, true);
  }

  /** Sends a message ahead of all that are waiting, or returns false if no room appears in time. */
  public boolean offerFirst(byte[] message, Duration timeout) throws InterruptedException {
    return outbox.offer(message, true, Timeouts.begin(timeout));
  }

  /** Sends a message ahead of all that are waiting, or returns false if no room appears in time. */
  public boolean offerFirst(ByteBuffer message, Duration timeout) throws InterruptedException {
    return outbox.offer(message, true, Timeouts.begin(timeout));
  }

  /**
   * Sends {@code count} messages in order, several in each atomic step, and returns how many there
   * was room for. Other senders' messages may fall between them. If one is too long, none is sent.
   */
  public int offerBatch(byte[][] messages, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, messages.length);
    return outbox.offerBatch(messages, offset, count);
  }

  /** As {@link #offerBatch(byte[][], int, int)}. No buffer may appear twice. */
  public int offerBatch(ByteBuffer[] messages, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, messages.length);
    return outbox.offerBatch(messages, offset, count);
  }

  @Override
  public byte @Nullable [] poll() {
    return inbox.poll();
  }

  @Override
  public byte @Nullable [] poll(Duration timeout) throws InterruptedException {
    return inbox.poll(Timeouts.begin(timeout));
  }

  @Override
  public int drain(MessageHandler handler, int limit) {
    Messages.checkLimit(limit);
    return inbox.drain(Objects.requireNonNull(handler), false, limit);
  }

  @Override
  public int drain(MessageHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    Messages.checkLimit(limit);
    return inbox.drain(Objects.requireNonNull(handler), false, limit, Timeouts.begin(timeout));
  }

  @Override
  public int drainInPlace(InPlaceHandler handler, int limit) {
    Messages.checkLimit(limit);
    return inbox.drain(Objects.requireNonNull(handler), true, limit);
  }

  @Override
  public int drainInPlace(InPlaceHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    Messages.checkLimit(limit);
    return inbox.drain(Objects.requireNonNull(handler), true, limit, Timeouts.begin(timeout));
  }

  /**
   * Returns the delivery count of the message that the calling handler is handling, which is 1 for
   * a first delivery. The count is kept in the file, and rises each time that a handler throws, or
   * its process dies, while handling that message. Outside a handler of this object, the result is
   * 1.
   */
  public int attempt() {
    return inbox.attempt();
  }

  @Override
  public SelectableChannel readyChannel() throws IOException {
    return notifier.channel(0);
  }

  @Override
  public void rearm() {
    notifier.rearm(0);
  }

  /**
   * Returns how many messages are waiting, in constant time. Messages that a drain has taken are
   * not counted.
   */
  public long size() {
    return inbox.size();
  }

  /** Discards as many messages as are waiting now, and returns how many that was. */
  public long clear() {
    return inbox.clear();
  }

  @Override
  public long capacity() {
    return handle.capacity;
  }

  @Override
  public int maxMessageLength() {
    return handle.maxLength;
  }

  @Override
  public boolean isRemoved() {
    return handle.isRemoved();
  }

  @Override
  public QueueStats stats() {
    return handle.stats();
  }

  /**
   * Returns this FIFO as a {@link BlockingQueue}, with the same guarantees, except that it
   * allocates.
   *
   * <pre>{@code
   * BlockingQueue<String> orders = Fifo.open("orders").asBlockingQueue(MessageCodec.utf8());
   * }</pre>
   *
   * <p>A message is acknowledged once it is decoded, before the call returns: <em>at most
   * once</em>. If the codec throws, the message stays at the front, where {@link #poll()} can
   * remove it, unless it becomes a dead letter.
   *
   * <p>The iterator, and all else that reads past the front, such as {@code contains}, {@code
   * toArray} and {@code stream}, work on a copy of the messages that were waiting at one moment.
   * Copying blocks no other thread, and offers at the back do not disturb it, but a change at the
   * front makes it start again. After a quarter of a second of retries, these methods throw {@link
   * java.util.ConcurrentModificationException}; {@code toString} reports the failure in its result
   * instead.
   *
   * <p>Elements leave only at the front: {@code remove(Object)} and similar methods, and the
   * iterator's {@code remove}, throw {@link UnsupportedOperationException}. {@code
   * remainingCapacity} counts messages of up to 32 bytes.
   */
  public <T> BlockingQueue<T> asBlockingQueue(MessageCodec<T> codec) {
    return new FifoView<>(handle, outbox, inbox, codec::encode, codec::decode);
  }

  @Override
  public void close() {
    notifier.close();
    calls.close();
    inbox.forgetHandlers();
  }
}

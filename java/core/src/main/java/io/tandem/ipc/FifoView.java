package io.tandem.ipc;

import io.tandem.internal.views.SnapshotQueue;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * {@link Fifo#asBlockingQueue}. It receives by draining, and decodes inside the handler, so that a
 * message that cannot be decoded stays in the queue.
 */
final class FifoView<T> extends SnapshotQueue<T> implements BlockingQueue<T> {
  /** What the shortest message uses of the capacity. */
  private static final int CELL_BYTES = 64;

  private final Fifo fifo;
  private final FifoInbox inbox;
  private final MessageCodec<T> codec;

  private final class Catcher implements MessageHandler {
    @Nullable T element;

    @Override
    public void onMessage(ByteBuffer message) {
      element = decode(message);
    }
  }

  FifoView(Fifo fifo, FifoInbox inbox, MessageCodec<T> codec) {
    this.fifo = fifo;
    this.inbox = inbox;
    this.codec = Objects.requireNonNull(codec);
  }

  @Override
  public boolean offer(T element) {
    return fifo.offer(encode(element));
  }

  @Override
  public boolean offer(T element, long timeout, TimeUnit unit) throws InterruptedException {
    return fifo.offer(encode(element), Duration.ofNanos(unit.toNanos(timeout)));
  }

  @Override
  public void put(T element) throws InterruptedException {
    fifo.put(encode(element));
  }

  @Override
  public @Nullable T poll() {
    Catcher catcher = new Catcher();
    drainUnlessEmpty(catcher, 1);
    return catcher.element;
  }

  @Override
  public @Nullable T poll(long timeout, TimeUnit unit) throws InterruptedException {
    Catcher catcher = new Catcher();
    fifo.drain(catcher, 1, Duration.ofNanos(unit.toNanos(timeout)));
    return catcher.element;
  }

  @Override
  public T take() throws InterruptedException {
    return Objects.requireNonNull(poll(Long.MAX_VALUE, TimeUnit.NANOSECONDS));
  }

  @Override
  public @Nullable T peek() {
    byte[] message = fifo.peek();
    return message == null ? null : decode(message);
  }

  /** Bounded, so that senders cannot keep it going. */
  @Override
  public int drainTo(Collection<? super T> target) {
    return drainTo(target, size());
  }

  @Override
  public int drainTo(Collection<? super T> target, int limit) {
    if (Objects.requireNonNull(target) instanceof FifoView<?> view && view.fifo == fifo) {
      throw new IllegalArgumentException("a queue cannot be drained into itself");
    }
    return limit <= 0 ? 0 : drainUnlessEmpty(message -> target.add(decode(message)), limit);
  }

  /** A drain also returns 0 while too many others are in progress, which is not "empty". */
  private int drainUnlessEmpty(MessageHandler handler, int limit) {
    int finished = fifo.drain(handler, limit);
    // The first retry is at once, since a message has most likely just arrived.
    for (long pause = 0; finished == 0 && fifo.size() > 0; pause = Long.MAX_VALUE) {
      Doorbell.nap(pause);
      finished = fifo.drain(handler, limit);
    }
    return finished;
  }

  private byte[] encode(T element) {
    return codec.encode(Objects.requireNonNull(element));
  }

  private T decode(ByteBuffer message) {
    byte[] bytes = new byte[message.remaining()];
    message.get(bytes);
    return decode(bytes);
  }

  private T decode(byte[] message) {
    return Objects.requireNonNull(codec.decode(message), "the codec decoded a message as null");
  }

  @Override
  public int size() {
    return (int) Math.min(fifo.size(), Integer.MAX_VALUE);
  }

  @Override
  public int remainingCapacity() {
    long free = Math.max(fifo.capacity() - fifo.stats().bytes(), 0);
    return (int) ((free + CELL_BYTES - 1) / CELL_BYTES);
  }

  @Override
  public void clear() {
    fifo.clear();
  }

  @Override
  protected List<T> snapshot() {
    return inbox.snapshot().stream().map(this::decode).toList();
  }
}

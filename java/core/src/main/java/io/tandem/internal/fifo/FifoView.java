package io.tandem.internal.fifo;

import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.views.SnapshotQueue;
import io.tandem.internal.waiting.Timeouts;
import io.tandem.ipc.MessageHandler;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A FIFO as a blocking queue. It receives by draining, and decodes inside the handler, so that a
 * message that cannot be decoded stays in the queue.
 */
public final class FifoView<T> extends SnapshotQueue<T> implements BlockingQueue<T> {
  /** How much of the capacity the shortest message uses. */
  private static final int CELL_BYTES = 64;

  private final QueueHandle handle;
  private final FifoOutbox outbox;
  private final FifoInbox inbox;
  private final FifoCopier copier;
  private final Function<T, byte[]> encoder;
  private final Function<byte[], T> decoder;

  private final class Catcher implements MessageHandler {
    @Nullable T element;

    @Override
    public void onMessage(ByteBuffer message) {
      element = decode(message);
    }
  }

  public FifoView(
      QueueHandle handle,
      FifoOutbox outbox,
      FifoInbox inbox,
      Function<T, byte[]> encoder,
      Function<byte[], T> decoder) {
    this.handle = handle;
    this.outbox = outbox;
    this.inbox = inbox;
    this.copier = inbox.newCopier();
    this.encoder = encoder;
    this.decoder = decoder;
  }

  @Override
  public boolean offer(T element) {
    return outbox.offer(encode(element), false);
  }

  @Override
  public boolean offer(T element, long timeout, TimeUnit unit) throws InterruptedException {
    return outbox.offer(encode(element), false, begin(timeout, unit));
  }

  @Override
  public void put(T element) throws InterruptedException {
    outbox.offer(encode(element), false, Timeouts.begin(Timeouts.FOREVER));
  }

  @Override
  public @Nullable T poll() {
    Catcher catcher = new Catcher();
    inbox.drainUnlessEmpty(catcher, 1);
    return catcher.element;
  }

  @Override
  public @Nullable T poll(long timeout, TimeUnit unit) throws InterruptedException {
    Catcher catcher = new Catcher();
    inbox.drain(catcher, false, 1, begin(timeout, unit));
    return catcher.element;
  }

  @Override
  public T take() throws InterruptedException {
    return Objects.requireNonNull(poll(Long.MAX_VALUE, TimeUnit.NANOSECONDS));
  }

  @Override
  public @Nullable T peek() {
    byte[] message = copier.peek();
    return message == null ? null : decode(message);
  }

  /** Takes at most the present size, so that senders cannot keep the call going for ever. */
  @Override
  public int drainTo(Collection<? super T> target) {
    return drainTo(target, size());
  }

  @Override
  public int drainTo(Collection<? super T> target, int limit) {
    if (Objects.requireNonNull(target) instanceof FifoView<?> view && view.handle == handle) {
      throw new IllegalArgumentException("a queue cannot be drained into itself");
    }
    return limit <= 0 ? 0 : inbox.drainUnlessEmpty(message -> target.add(decode(message)), limit);
  }

  private static long begin(long timeout, TimeUnit unit) throws InterruptedException {
    return Timeouts.begin(Duration.ofNanos(unit.toNanos(timeout)));
  }

  private byte[] encode(T element) {
    return encoder.apply(Objects.requireNonNull(element));
  }

  private T decode(ByteBuffer message) {
    byte[] bytes = new byte[message.remaining()];
    message.get(bytes);
    return decode(bytes);
  }

  private T decode(byte[] message) {
    return Objects.requireNonNull(decoder.apply(message), "the codec decoded a message as null");
  }

  @Override
  public int size() {
    return (int) Math.min(inbox.size(), Integer.MAX_VALUE);
  }

  @Override
  public int remainingCapacity() {
    long free = Math.max(handle.capacity - handle.stats().bytes(), 0);
    return (int) ((free + CELL_BYTES - 1) / CELL_BYTES);
  }

  @Override
  public void clear() {
    inbox.clear();
  }

  @Override
  protected List<T> snapshot() {
    return copier.snapshot().stream().map(this::decode).toList();
  }
}

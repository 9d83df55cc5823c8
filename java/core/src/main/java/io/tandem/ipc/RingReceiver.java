package io.tandem.ipc;

import static io.tandem.internal.Words.INT;
import static io.tandem.internal.Words.LONG;
import static io.tandem.ipc.RingLayout.HEADER_BYTES;
import static io.tandem.ipc.RingLayout.bytesIn;
import static io.tandem.ipc.RingLayout.messagesIn;
import static io.tandem.ipc.RingLayout.moved;
import static io.tandem.ipc.RingLayout.recordBytes;

import io.tandem.internal.NativeQueues;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The receiver's side of a {@link Ring}, for one thread at a time. A handler sees the bytes in the
 * ring itself. If it receives from the same ring, that call throws {@link IllegalStateException}.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public final class RingReceiver extends Ring implements MessageReceiver {
  private final ByteBuffer view = records.asReadOnlyBuffer();
  private final Doorbell messages =
      new Doorbell(handle, NativeQueues.MESSAGES_BELL, unused -> hasMessages(1));
  private final MessageHandler copier = this::copyToPolled;
  private final Pace pace = new Pace();
  private long finished = readCursor(RingLayout.FINISHED);

  /** As last seen. It is read again only when this says that too few messages are waiting. */
  private long tail = finished;

  private boolean isDraining;
  private byte @Nullable [] polled;

  RingReceiver(QueueName name, QueueOptions options) throws IOException {
    super(name, NativeQueues.RING_RECEIVER, options);
  }

  @Override
  public byte @Nullable [] poll() {
    drain(copier, 1);
    byte[] message = polled;
    polled = null;
    return message;
  }

  private void copyToPolled(ByteBuffer message) {
    polled = new byte[message.remaining()];
    message.get(polled);
  }

  @Override
  public byte @Nullable [] poll(Duration timeout) throws InterruptedException {
    awaitMessage(Timeouts.begin(timeout));
    return poll();
  }

  @Override
  public int drain(MessageHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    Objects.requireNonNull(handler);
    long nanos = Timeouts.begin(timeout);
    awaitMessage(limit > 0 ? nanos : 0);
    return drain(handler, limit);
  }

  @Override
  public int drain(MessageHandler handler, int limit) {
    Objects.requireNonNull(handler);
    Messages.checkLimit(limit);
    handle.checkOpen();
    if (isDraining) {
      throw new IllegalStateException("a handler cannot receive from the ring that it is draining");
    }
    if (limit == 0 || !hasMessages(limit)) {
      return 0;
    }
    handle.hold(); // or a close could put zero pages under the handler
    isDraining = true;
    try {
      int count = handOver(handler, Math.min(limit, messagesIn(tail) - messagesIn(finished)));
      if (!handle.busySpin) {
        pace.note(count, finished == tail);
      }
      return count;
    } finally {
      isDraining = false;
      publish(RingLayout.RELEASED, finished, NativeQueues.ROOM_BELL);
      handle.drop();
    }
  }

  private void awaitMessage(long nanos) throws InterruptedException {
    while (nanos > 0 && !hasMessages(1)) {
      nanos = messages.await(Status.EMPTY, 0, nanos);
    }
  }

  private boolean hasMessages(int wanted) {
    if (messagesIn(tail) - messagesIn(finished) < wanted) {
      pace.beforeLook();
      // Java has no prefetch. This load makes the next record's miss overlap the tail's.
      int unused = (int) INT.getOpaque(records, offsetOf(finished));
      long latest = readCursor(RingLayout.TAIL);
      if (!RingLayout.areInOrder(finished, latest, capacity)) {
        throw handle.failure(Status.BAD_FILE);
      }
      tail = latest;
    }
    return messagesIn(tail) != messagesIn(finished);
  }

  private int handOver(MessageHandler handler, int count) {
    boolean finishesEach = !(handler instanceof BatchHandler);
    long cursor = finished;
    int handled = 0;
    do {
      int offset = offsetOf(cursor);
      int length = records.getInt(offset);
      if (length == RingLayout.WRAP) {
        cursor = moved(cursor, 0, capacity - offset);
        offset = 0;
        length = records.getInt(offset);
      }
      checkRecord(cursor, offset, length);
      handler.onMessage(Messages.frame(view, offset + HEADER_BYTES, length));
      cursor = moved(cursor, 1, recordBytes(length));
      if (finishesEach) {
        finish(cursor);
      }
    } while (++handled < count && !handle.isClosed());
    if (handler instanceof BatchHandler batchHandler) {
      batchHandler.onBatchEnd();
      finish(cursor);
    }
    return handled;
  }

  private void checkRecord(long cursor, int offset, int length) {
    if (length < 0
        || length > handle.maxLength
        || recordBytes(length) > Math.min(capacity - offset, bytesIn(tail) - bytesIn(cursor))
        || records.getInt(offset + RingLayout.SEQUENCE) != messagesIn(cursor)) {
      throw handle.failure(Status.BAD_FILE);
    }
  }

  /** Release: a kill must not find a message finished before it is. */
  private void finish(long cursor) {
    finished = cursor;
    LONG.setRelease(control, RingLayout.FINISHED, cursor);
  }
}

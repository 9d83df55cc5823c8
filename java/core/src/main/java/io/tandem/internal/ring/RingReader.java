package io.tandem.internal.ring;

import static io.tandem.internal.ring.RingLayout.HEADER_BYTES;
import static io.tandem.internal.ring.RingLayout.NOT_SENT;
import static io.tandem.internal.ring.RingLayout.RECORDS;
import static io.tandem.internal.ring.RingLayout.bytesIn;
import static io.tandem.internal.ring.RingLayout.messagesIn;
import static io.tandem.internal.ring.RingLayout.moved;
import static io.tandem.internal.ring.RingLayout.recordBytes;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.messages.HandlerSorter;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.Doorbell;
import io.tandem.internal.waiting.Pace;
import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.MessageHandler;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Hands a ring's records over, for one thread at a time. RingReceiver has the contract. */
public final class RingReader extends RingSide {
  /** Reading the tail takes its line from the sender, so only a long wait does. */
  private static final int LOOKS_PER_AUDIT = 128;

  private static final int LINE_BYTES = 64;

  private final ByteBuffer view = records.asReadOnlyBuffer();
  private final HandlerSorter handlers = new HandlerSorter();
  private final Doorbell messages =
      new Doorbell(handle, NativeQueues.MESSAGES_BELL, unused -> look() != NOT_SENT);
  private final MessageHandler copier = this::copyToPolled;
  private final Pace pace = new Pace(handle.busySpin);
  private long finished = readCursor(RingLayout.FINISHED);

  private int emptyLooks;
  private boolean isDraining;
  private byte @Nullable [] polled;

  public RingReader(QueueHandle handle) {
    super(handle);
  }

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

  public int drain(MessageHandler handler, int limit) {
    Objects.requireNonNull(handler);
    Messages.checkLimit(limit);
    if (isDraining) {
      handle.checkOpen();
      throw new IllegalStateException("a handler cannot receive from the ring that it is draining");
    }
    int firstLength = limit == 0 ? NOT_SENT : look();
    if (firstLength == NOT_SENT) {
      handle.checkOpen(); // after the look, since the zero pages that a close leaves look empty
      return 0;
    }
    handle.hold(); // or a close could put zero pages under the handler
    isDraining = true;
    try {
      int start = bytesIn(finished);
      int count = handOver(handler, limit, firstLength);
      if (count > 1) {
        takeOverLines(start);
      }
      pace.note(count, count < limit);
      return count;
    } finally {
      isDraining = false;
      publish(RingLayout.RELEASED, finished, NativeQueues.ROOM_BELL);
      handle.drop();
    }
  }

  /**
   * Rewrites a word in each cache line that has been read, before those bytes are released. The
   * sender's CPU fetches ahead a line that is only ours, but not the right to write one that both
   * have, and would stall for that on every line of its next lap.
   */
  private void takeOverLines(int start) {
    for (int at = start; bytesIn(finished) - at > LINE_BYTES; at += LINE_BYTES) {
      setPlain(RECORDS + offsetOf(at), getAcquire(RECORDS + offsetOf(at)));
    }
  }

  public void awaitMessage(long nanos) throws InterruptedException {
    while (nanos > 0 && look() == NOT_SENT) {
      nanos = messages.await(Status.EMPTY, 0, nanos);
    }
  }

  /** Returns what {@link #lengthAt} does of the next record. It keeps its pace, and audits. */
  private int look() {
    pace.beforeLook();
    int length = lengthAt(finished);
    if (length != NOT_SENT) {
      emptyLooks = 0;
      return length;
    }
    pace.note(0, true);
    return ++emptyLooks % LOOKS_PER_AUDIT == 0 ? auditedLength() : NOT_SENT;
  }

  /** A damaged header looks like none, but the tail gives it away, by TAIL_LAGS. */
  private int auditedLength() {
    int lag = messagesIn(finished) - messagesIn(readCursor(RingLayout.TAIL));
    if (lag == 0 || lag == 1) {
      return NOT_SENT;
    }
    int length = lengthAt(finished);
    if (length == NOT_SENT) {
      throw handle.failure(Status.BAD_FILE);
    }
    return length;
  }

  /** NOT_SENT if nothing has been sent there. Acquire: the payload is whole. */
  private int lengthAt(long cursor) {
    return RingLayout.lengthIn(getAcquire(RECORDS + offsetOf(cursor)), cursor);
  }

  private int handOver(MessageHandler handler, int limit, int firstLength) {
    BatchHandler batchHandler = handlers.asBatchHandler(handler);
    long cursor = finished;
    int handled = 0;
    for (int length = firstLength; length != NOT_SENT; length = lengthAt(cursor)) {
      if (length == RingLayout.WRAP) {
        cursor = moved(cursor, 0, capacity - offsetOf(cursor));
        length = lengthAt(cursor);
      }
      int start = offsetOf(cursor) + HEADER_BYTES;
      if (length < 0 || length > Math.min(maxLength, capacity - start)) {
        throw handle.failure(Status.BAD_FILE);
      }
      handler.onMessage(Messages.frame(view, start, length));
      cursor = moved(cursor, 1, recordBytes(length));
      handled++;
      if (batchHandler == null) {
        finish(cursor);
      }
      if (handled == limit || handle.isClosed()) {
        break;
      }
    }
    if (batchHandler != null) {
      batchHandler.onBatchEnd();
      finish(cursor);
    }
    return handled;
  }

  /** Release, for HANDLED_FIRST. */
  private void finish(long cursor) {
    finished = cursor;
    setRelease(RingLayout.FINISHED, cursor);
  }
}

package io.tandem.internal.ring;

import static io.tandem.internal.ring.RingLayout.HEADER_BYTES;
import static io.tandem.internal.ring.RingLayout.RECORDS;
import static io.tandem.internal.ring.RingLayout.bytesIn;
import static io.tandem.internal.ring.RingLayout.headerAt;
import static io.tandem.internal.ring.RingLayout.messagesIn;
import static io.tandem.internal.ring.RingLayout.moved;
import static io.tandem.internal.ring.RingLayout.recordBytes;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.Doorbell;
import io.tandem.internal.waiting.Timeouts;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Appends a ring's records, for one thread at a time. RingSender has the contract. */
public final class RingWriter extends RingSide {
  private static final int NO_CLAIM = -1;

  private final ByteBuffer window = records.duplicate();
  private final Doorbell room = new Doorbell(handle, NativeQueues.ROOM_BELL, this::findRoom);
  private long tail = readCursor(RingLayout.TAIL);

  /** As last seen. It is read again only when this says that the ring is full. */
  private long released = readCursor(RingLayout.RELEASED);

  /** A record that ends before this offset has room, and is at no edge. 0 if that is not known. */
  private int plainEnd;

  /** The offset of the record that was last admitted. */
  private int start;

  private int claimed = NO_CLAIM;

  public RingWriter(QueueHandle handle) {
    super(handle);
  }

  public @Nullable ByteBuffer claim(int length) {
    if (!admit(length)) {
      return null;
    }
    claimed = length;
    return Messages.frame(window, start + HEADER_BYTES, length);
  }

  public void commit() {
    commit(claimed);
  }

  public void commit(int length) {
    if (claimed == NO_CLAIM) {
      throw new IllegalStateException("there is no claim to commit");
    }
    if (length < 0 || length > claimed) {
      throw new IllegalArgumentException(
          "cannot commit " + length + " bytes of a claim of " + claimed);
    }
    claimed = NO_CLAIM;
    handle.checkOpen();
    publishRecord(length);
  }

  public void abort() {
    claimed = NO_CLAIM;
  }

  /** {@link Messages} says what a message is. */
  public boolean send(Object message) {
    int length = Messages.lengthOf(message);
    if (!admit(length)) {
      return false;
    }
    Messages.copy(message, length, records, start + HEADER_BYTES);
    publishRecord(length);
    Messages.consume(message);
    return true;
  }

  public boolean awaitRoom(int length, Duration timeout) throws InterruptedException {
    for (long nanos = Timeouts.begin(timeout);
        !admit(length);
        nanos = room.await(Status.FULL, length, nanos)) {
      if (nanos <= 0) {
        return false;
      }
    }
    return true;
  }

  /** If there is room, it leaves the place for the record in {@link #start}. */
  private boolean admit(int length) {
    handle.checkOpen();
    handle.checkLength(length);
    if (claimed != NO_CLAIM) {
      throw new IllegalStateException("a claim is open; commit or abort it first");
    }
    start = offsetOf(tail);
    return start + recordBytes(length) < plainEnd || findRoom(length);
  }

  /** The slow way to admit a record, which may read how far the receiver has come. */
  private boolean findRoom(int length) {
    int offset = offsetOf(tail);
    boolean wraps = recordBytes(length) > capacity - offset;
    int needed = recordBytes(length) + (wraps ? capacity - offset : 0);
    if (needed >= freeBytes()) {
      long latest = readCursor(RingLayout.RELEASED);
      if (!RingLayout.areInOrder(latest, tail, capacity)) {
        throw handle.failure(Status.BAD_FILE);
      }
      released = latest;
    }
    start = wraps ? 0 : offset;
    plainEnd = 0;
    return needed <= freeBytes();
  }

  private int freeBytes() {
    return capacity - (bytesIn(tail) - bytesIn(released));
  }

  private void publishRecord(int length) {
    long before = tail;
    long after; // or the field would be loaded again, behind the fence
    int end = start + recordBytes(length);
    if (end < plainEnd) {
      after = moved(before, 1, recordBytes(length));
      tail = after;
      setPlain(RECORDS + end, 0); // CLEARED
      setRelease(RECORDS + start, headerAt(before, length)); // HEADER_LAST
    } else {
      publishAtEdge(length);
      after = tail;
    }
    publish(RingLayout.TAIL, after, NativeQueues.MESSAGES_BELL);
    handle.checkOpen(); // a close may have put zero pages under us
  }

  /** The same, for a record that may start a lap, end one, or fill the ring. */
  private void publishAtEdge(int length) {
    long before = tail;
    tail = moved(start == 0 ? startLap() : before, 1, recordBytes(length));
    int offset = offsetOf(tail);
    if (freeBytes() > 0) {
      setPlain(RECORDS + offset, 0);
    }
    setRelease(RECORDS + start, headerAt(before, length));
    if (start != offsetOf(before)) {
      // HEADER_LAST: the WRAP is what sends the record, so an aborted claim leaves no trace.
      setRelease(RECORDS + offsetOf(before), headerAt(before, RingLayout.WRAP));
    }
    plainEnd = offset == 0 ? 0 : offset + Math.min(freeBytes(), capacity - offset);
  }

  /** Returns the cursor at the start of the records. */
  private long startLap() {
    // Release: an onlooker must not find this count ahead of the tail.
    long older = readCursor(RingLayout.SENT_BY_LAST_WRAP);
    setRelease(RingLayout.SENT_BY_LAST_WRAP, RingLayout.widenCount(older, messagesIn(tail)));
    return moved(tail, 0, -bytesIn(tail) & (capacity - 1));
  }
}

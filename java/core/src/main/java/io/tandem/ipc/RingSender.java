package io.tandem.ipc;

import static io.tandem.ipc.RingLayout.HEADER_BYTES;
import static io.tandem.ipc.RingLayout.bytesIn;
import static io.tandem.ipc.RingLayout.headerAt;
import static io.tandem.ipc.RingLayout.messagesIn;
import static io.tandem.ipc.RingLayout.moved;
import static io.tandem.ipc.RingLayout.recordBytes;

import io.tandem.internal.jni.NativeQueues;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The sender's side of a {@link Ring}, for one thread at a time. While a claim is open, sending or
 * claiming throws {@link IllegalStateException}.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public final class RingSender extends Ring implements MessageSender {
  private static final int NO_CLAIM = -1;

  private final ByteBuffer window = records.duplicate();
  private final Doorbell room = new Doorbell(handle, NativeQueues.ROOM_BELL, this::hasRoom);
  private long tail = readCursor(RingLayout.TAIL);

  /** As last seen. It is read again only when this says that the ring is full. */
  private long released = readCursor(RingLayout.RELEASED);

  /** A record that ends before this offset has room, and is at no edge. 0 if that is not known. */
  private int plainEnd;

  /** The offset of the record that was last admitted. */
  private int start;

  private int claimed = NO_CLAIM;

  RingSender(QueueName name, QueueOptions options) throws IOException {
    super(name, NativeQueues.RING_SENDER, options);
  }

  @Override
  public boolean offer(byte[] message) {
    return send(message);
  }

  @Override
  public boolean offer(ByteBuffer message) {
    return send(message);
  }

  @Override
  public boolean offer(byte[] message, Duration timeout) throws InterruptedException {
    return awaitRoom(message.length, timeout) && send(message);
  }

  @Override
  public boolean offer(ByteBuffer message, Duration timeout) throws InterruptedException {
    return awaitRoom(message.remaining(), timeout) && send(message);
  }

  /**
   * Claims room for a message, to be written in place and then committed or aborted.
   *
   * @return a reused, big-endian buffer with the message's bytes between its position and its
   *     limit, or null if there is no room
   */
  public @Nullable ByteBuffer claim(int length) {
    if (!admit(length)) {
      return null;
    }
    claimed = length;
    return Messages.frame(window, start + HEADER_BYTES, length);
  }

  /** As {@link #claim(int)}, but it returns null only if no room appears in time. */
  public @Nullable ByteBuffer claim(int length, Duration timeout) throws InterruptedException {
    return awaitRoom(length, timeout) ? claim(length) : null;
  }

  /**
   * Sends all the claimed bytes.
   *
   * @throws IllegalStateException if no claim is open
   */
  public void commit() {
    commit(claimed);
  }

  /**
   * Sends the first {@code length} of the claimed bytes.
   *
   * @throws IllegalArgumentException if that many were not claimed
   * @throws IllegalStateException if no claim is open
   */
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

  /** Drops the open claim, if there is one. The receiver never sees it. */
  public void abort() {
    claimed = NO_CLAIM;
  }

  private boolean send(Object message) {
    int length = Messages.lengthOf(message);
    if (!admit(length)) {
      return false;
    }
    Messages.copy(message, length, records, start + HEADER_BYTES);
    publishRecord(length);
    Messages.consume(message);
    return true;
  }

  private boolean awaitRoom(int length, Duration timeout) throws InterruptedException {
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
    return start + recordBytes(length) < plainEnd || hasRoom(length);
  }

  private boolean hasRoom(int length) {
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
    int end = start + recordBytes(length);
    if (end < plainEnd) {
      tail = moved(before, 1, recordBytes(length));
      headers.setPlain(end, 0);
      headers.setRelease(start, headerAt(before, length)); // for the payload and the cleared word
    } else {
      publishAtEdge(length);
    }
    publish(RingLayout.TAIL, tail, NativeQueues.MESSAGES_BELL);
    handle.checkOpen(); // a close may have put zero pages under us
  }

  /** The same, for a record that may start a lap, end one, or fill the ring. */
  private void publishAtEdge(int length) {
    long before = tail;
    tail = moved(start == 0 ? startLap() : before, 1, recordBytes(length));
    int offset = offsetOf(tail);
    if (freeBytes() > 0) {
      headers.setPlain(offset, 0);
    }
    headers.setRelease(start, headerAt(before, length));
    if (start != offsetOf(before)) {
      // A WRAP comes last, and sends its record, so an aborted claim leaves no trace.
      headers.setRelease(offsetOf(before), headerAt(before, RingLayout.WRAP));
    }
    plainEnd = offset == 0 ? 0 : offset + Math.min(freeBytes(), capacity - offset);
  }

  /** Returns the cursor at the start of the records. */
  private long startLap() {
    // Release: an onlooker must not find this count ahead of the tail.
    long older = readCursor(RingLayout.SENT_BY_LAST_WRAP);
    control.setRelease(
        RingLayout.SENT_BY_LAST_WRAP, RingLayout.widenCount(older, messagesIn(tail)));
    return moved(tail, 0, -bytesIn(tail) & (capacity - 1));
  }
}

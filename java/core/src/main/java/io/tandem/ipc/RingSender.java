package io.tandem.ipc;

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
    return Messages.frame(window, recordOffset(length) + HEADER_BYTES, length);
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
    int offset = recordOffset(claimed);
    claimed = NO_CLAIM;
    handle.checkOpen();
    publishRecord(offset, length);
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
    int offset = recordOffset(length);
    Messages.copy(message, length, records, offset + HEADER_BYTES);
    publishRecord(offset, length);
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

  private boolean admit(int length) {
    handle.checkOpen();
    handle.checkLength(length);
    if (claimed != NO_CLAIM) {
      throw new IllegalStateException("a claim is open; commit or abort it first");
    }
    return hasRoom(length);
  }

  private boolean hasRoom(int length) {
    int toEnd = capacity - offsetOf(tail);
    int needed = recordBytes(length) + (recordBytes(length) > toEnd ? toEnd : 0);
    if (bytesIn(tail) - bytesIn(released) <= capacity - needed) {
      return true;
    }
    long latest = readCursor(RingLayout.RELEASED);
    if (!RingLayout.areInOrder(latest, tail, capacity)) {
      throw handle.failure(Status.BAD_FILE);
    }
    released = latest;
    return bytesIn(tail) - bytesIn(released) <= capacity - needed;
  }

  private int recordOffset(int length) {
    int offset = offsetOf(tail);
    return recordBytes(length) > capacity - offset ? 0 : offset;
  }

  private void publishRecord(int offset, int length) {
    if (offset == 0) {
      startLap();
    }
    records.putInt(offset, length).putInt(offset + RingLayout.SEQUENCE, messagesIn(tail));
    tail = moved(tail, 1, recordBytes(length));
    publish(RingLayout.TAIL, tail, NativeQueues.MESSAGES_BELL);
    handle.checkOpen(); // a close may have put zero pages under us
  }

  /** A WRAP is published together with the record after it, so an aborted claim leaves no trace. */
  private void startLap() {
    int offset = offsetOf(tail);
    if (offset != 0) {
      records
          .putInt(offset, RingLayout.WRAP)
          .putInt(offset + RingLayout.SEQUENCE, messagesIn(tail));
      tail = moved(tail, 0, capacity - offset);
    }
    // Release: an onlooker must not find this count ahead of the tail.
    long older = readCursor(RingLayout.SENT_BY_LAST_WRAP);
    LONG.setRelease(
        control, RingLayout.SENT_BY_LAST_WRAP, RingLayout.widenCount(older, messagesIn(tail)));
  }
}

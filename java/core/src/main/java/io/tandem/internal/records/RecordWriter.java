package io.tandem.internal.records;

import static io.tandem.internal.records.RecordLayout.HEADER_BYTES;
import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.headerAt;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.payloadAt;
import static io.tandem.internal.records.RecordLayout.recordBytes;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.internal.waiting.Timeouts;
import io.tandem.internal.waiting.WaitPoint;
import io.tandem.ipc.InPlaceWriter;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.Objects;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Appends records, for one thread at a time. InPlaceSender has the contract.
 *
 * <p>Most records are <em>plain</em>: they end before {@link #plainEnd}, and that one comparison
 * stands for every check of length, room, edges and closing. The rest take the slow path.
 */
public abstract class RecordWriter extends RecordSide {
  // What `claim` holds when it is not the length of a plain claim.
  private static final int NO_CLAIM = -1;
  private static final int AT_EDGE = -2;
  private static final int IN_BATCH = -3;

  private static final int NO_ROOM = -1;
  private static final int PLAIN_EXTENTS_PER_LAP = 8;

  /** The user's view, for writing in place. */
  public final ByteBuffer buffer;

  private final ByteBuffer window;
  private final ByteBuffer records;
  private final WaitPoint room = new WaitPoint(handle, NativeQueues.ROOM_EVENT);
  private final IntPredicate checkForRoom = this::hasRoomFor;

  private long tail;

  /** Where the room ends, as last found, in a cursor's count of bytes. */
  private int roomEnd;

  /** An offset, or 0 if no record is known to be plain. */
  private int plainEnd;

  private int claim = NO_CLAIM;
  private int lengthAtEdge;

  protected RecordWriter(QueueHandle handle, int mappedBytes, ByteBuffer records) {
    super(handle, mappedBytes);
    this.records = records;
    window = records.duplicate();
    buffer = records.duplicate().order(ByteOrder.nativeOrder());
  }

  protected final void startAt(long cursor) {
    tail = cursor;
    roomEnd = bytesIn(cursor);
  }

  /** Reads how far the receivers have come, and returns the bytes that are free after the tail. */
  protected abstract int findRoom(long tail);

  /** Comes before any of these bytes after the tail is written. */
  protected abstract void announce(long tail, int bytes);

  /** Sends a plain record. */
  protected abstract void publishPlain(int start, long header, long after);

  /** Sends plain records of one length. */
  protected abstract void publishRun(long before, int length, int count);

  /**
   * Writes the headers of any record, which may send it. {@code start} is past {@code before} if
   * the record is in the next lap.
   */
  protected abstract void seal(long before, long start, int length, boolean fillsRing);

  /** Sends what has been sealed. */
  protected abstract void publishSealed(long after);

  @Override
  protected final void closeHandle() {
    plainEnd = 0;
    handle.close();
  }

  /** Returns the payload's index, or -1. Both paths end alike, so the compiler knows its range. */
  public final int claimInPlace(int length) {
    int start = offsetOf(tail);
    if (isPlain(start, length) && claim == NO_CLAIM) {
      claim = length;
    } else if ((start = claimAtEdge(length)) == NO_ROOM) {
      return NO_ROOM;
    }
    return payloadAt(start);
  }

  /** Leaves a word to spare, for a ring's CLEARED and so that no cursor's bytes carry over. */
  private boolean isPlain(int start, int length) {
    return length >= 0 && length <= plainEnd - start - 2 * HEADER_BYTES;
  }

  private int claimAtEdge(int length) {
    if (admit(1, length) == 0) {
      return NO_ROOM;
    }
    claim = AT_EDGE;
    lengthAtEdge = length;
    return offsetOf(startOf(tail, length));
  }

  public final @Nullable ByteBuffer claim(int length) {
    int index = claimInPlace(length);
    return index == NO_ROOM ? null : Messages.frame(window, index, length);
  }

  public final void commit() {
    int length = claim;
    if (length >= 0) {
      commitPlain(length);
    } else {
      commit(lengthAtEdge);
    }
  }

  public final void commit(int length) {
    if (claim == NO_CLAIM || claim == IN_BATCH) {
      throw new IllegalStateException("there is no claim to commit");
    }
    int claimed = claim == AT_EDGE ? lengthAtEdge : claim;
    if (length < 0 || length > claimed) {
      throw new IllegalArgumentException(
          "cannot commit " + length + " bytes of a claim of " + claimed);
    }
    if (claim == AT_EDGE) {
      claim = NO_CLAIM;
      sendAtEdge(1, claimed, length);
    } else {
      commitPlain(length);
    }
  }

  /** The fields are written first, since each fence has the compiler load them again. */
  private void commitPlain(int length) {
    claim = NO_CLAIM;
    long before = tail;
    long after = before + ONE_MESSAGE + recordBytes(length);
    tail = after;
    publishPlain(offsetOf(before), headerAt(before, length), after);
    afterSending(1);
  }

  private void afterSending(int count) {
    notifyIfRegistered(EventCountLayout.MESSAGES, count > 1);
    VarHandle.acquireFence(); // the flag is read afresh, and after the stores
    checkOpen(); // a close may have put zero pages under us
  }

  private void checkOpen() {
    if (isClosed) {
      plainEnd = 0;
      throw handle.closedFailure();
    }
  }

  public final void abort() {
    if (claim != IN_BATCH) {
      claim = NO_CLAIM;
    }
  }

  /** {@link Messages} says what a message is. */
  public final boolean send(Object message) {
    int length = Messages.lengthOf(message);
    int start = offsetOf(tail);
    if (isPlain(start, length) && claim == NO_CLAIM) {
      Messages.copy(message, length, records, payloadAt(start));
      commitPlain(length);
    } else if (admit(1, length) == 1) {
      Messages.copy(message, length, records, payloadAt(offsetOf(startOf(tail, length))));
      sendAtEdge(1, length, length);
    } else {
      return false;
    }
    Messages.consume(message);
    return true;
  }

  public final int offerInPlace(int count, int length, InPlaceWriter writer) {
    Objects.requireNonNull(writer);
    long before = tail;
    int size = recordBytes(length);
    int start = offsetOf(before);
    if (count <= 0
        || !isPlain(start, length)
        || (long) count * size >= plainEnd - start
        || claim != NO_CLAIM) {
      return offerAtEdge(count, length, writer);
    }
    fill(writer, start, size, 0, count);
    checkOpen();
    tail = before + count * (ONE_MESSAGE + size);
    publishRun(before, length, count);
    afterSending(count);
    return count;
  }

  private int offerAtEdge(int count, int length, InPlaceWriter writer) {
    if (count < 0) {
      throw new IllegalArgumentException("a count of " + count + " messages is negative");
    }
    int admitted = admit(count, length);
    if (admitted > 0) {
      int size = recordBytes(length);
      int inThisLap = Math.min(admitted, (capacity - offsetOf(tail)) / size);
      fill(writer, offsetOf(tail), size, 0, inThisLap);
      fill(writer, 0, size, inThisLap, admitted);
      sendAtEdge(admitted, length, length);
    }
    return admitted;
  }

  private void fill(InPlaceWriter writer, int start, int size, int first, int end) {
    ByteBuffer target = buffer;
    claim = IN_BATCH;
    try {
      for (int number = first, offset = start; number < end; number++) {
        writer.write(target, payloadAt(offset), number);
        offset += size;
      }
    } finally {
      claim = NO_CLAIM;
    }
  }

  public final boolean awaitRoom(int length, Duration timeout) throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    while (!(isPlain(offsetOf(tail), length) || admit(1, length) == 1)) {
      if (nanos <= 0) {
        return false;
      }
      nanos = room.await(checkForRoom, length, nanos);
    }
    return true;
  }

  /** The slow path. Returns how many of these records have room, and announces them. */
  private int admit(int count, int length) {
    handle.checkOpen();
    handle.checkLength(length);
    if (claim != NO_CLAIM) {
      throw new IllegalStateException(
          claim == IN_BATCH
              ? "a writer cannot send on the sender that called it"
              : "a claim is open; commit or abort it first");
    }
    int admitted = countWithRoom(count, length);
    if (admitted > 0) {
      int offset = offsetOf(tail);
      int size = recordBytes(length);
      int skipped = admitted * size > capacity - offset ? (capacity - offset) % size : 0;
      int extent = capacity / PLAIN_EXTENTS_PER_LAP;
      int announced = Math.min(skipped + admitted * size + extent, freeBytes());
      announce(tail, announced);
      // A lap's first record is never plain, so that a subclass can count laps.
      plainEnd =
          offset == 0 ? 0 : offset + Math.min(Math.min(announced, extent), capacity - offset);
    }
    return admitted;
  }

  private boolean hasRoomFor(int length) {
    return countWithRoom(1, length) == 1;
  }

  /** It asks the receivers only if the room that it knows of may be too little. */
  private int countWithRoom(int count, int length) {
    int size = recordBytes(length);
    if ((count + 1L) * size >= freeBytes()) {
      roomEnd = bytesIn(tail) + Math.max(freeBytes(), findRoom(tail));
    }
    int toEnd = capacity - offsetOf(tail);
    int inNextLap = Math.max(freeBytes() - toEnd, 0) / size;
    return Math.min(count, Math.min(freeBytes(), toEnd) / size + inNextLap);
  }

  private int freeBytes() {
    return roomEnd - bytesIn(tail);
  }

  /** The cursor at which a record starts: this one, or the next lap's. */
  private long startOf(long cursor, int length) {
    int toEnd = capacity - offsetOf(cursor);
    return recordBytes(length) > toEnd ? moved(cursor, 0, toEnd) : cursor;
  }

  private void sendAtEdge(int count, int claimed, int length) {
    checkOpen();
    for (int i = 0; i < count; i++) {
      long before = tail;
      long start = startOf(before, claimed);
      tail = moved(start, 1, recordBytes(length));
      seal(before, start, length, freeBytes() == 0);
      if (offsetOf(start) == 0 || offsetOf(tail) == 0) {
        plainEnd = 0;
      }
    }
    publishSealed(tail);
    afterSending(count);
  }
}

package io.tandem.internal.records;

import static io.tandem.internal.records.RecordLayout.HEADER_BYTES;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.recordBytes;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueHandle;

/**
 * Finds room for records, and sends those at the edges. Its caller has the handle's turn.
 *
 * <p>Most records are <em>plain</em>: they lie within {@link #plainLimit}, and that one comparison
 * stands for every check of length, room and edges.
 */
abstract class RecordAppender extends RecordSide {
  long tail;

  /** A record is plain if its offset and its length add up to less than this. */
  long plainLimit;

  /** Where the room ends, as last found, in a cursor's count of bytes. */
  private int roomEnd;

  RecordAppender(QueueHandle handle, int mappedBytes) {
    super(handle, mappedBytes, NativeQueues.ROOM_EVENT);
  }

  protected final void startAt(long cursor) {
    tail = cursor;
    roomEnd = bytesIn(cursor);
  }

  /**
   * Returns how many bytes after the tail may be written. There may be more room than that, but
   * only if it is at least what is wanted.
   */
  protected abstract int findRoom(long tail, int wanted);

  /** Is called whenever a send finds no room at all. */
  protected void noteFull(long tail) {}

  /**
   * Writes the headers of any record, which may send it. {@code start} is past {@code before} if
   * the record is in the next lap.
   */
  protected abstract void seal(long before, long start, int length, boolean fillsRing);

  /** Sends what has been sealed. */
  protected abstract void publishSealed(long after);

  /** A negative length counts as a huge one. */
  final boolean isPlain(int start, int length) {
    return Integer.toUnsignedLong(start) + Integer.toUnsignedLong(length) < plainLimit;
  }

  /** Returns how many of these records have room. */
  final int admit(int count, int length) {
    handle.checkOpen();
    handle.checkLength(length);
    int admitted = countWithRoom(count, length);
    if (admitted > 0) {
      int offset = offsetOf(tail);
      int extent = Math.min(freeBytes(), capacity / 2); // so that no plain record is too long
      int end = offset + Math.min(extent, capacity - offset);
      // A lap's first record is never plain, so that a subclass can count laps. A word is left
      // after the last, for a ring's CLEARED and so that no cursor's bytes carry over.
      plainLimit = offset == 0 ? 0 : end - 2 * HEADER_BYTES + 1;
    }
    return admitted;
  }

  /** It asks the receivers only if the room that it knows of may be too little. */
  final int countWithRoom(int count, int length) {
    int size = recordBytes(length);
    int toEnd = capacity - offsetOf(tail);
    long wanted = (long) count * size + ((long) count * size > toEnd ? toEnd % size : 0);
    if (wanted >= freeBytes()) {
      int found = findRoom(tail, (int) Math.min(wanted, capacity));
      roomEnd = bytesIn(tail) + Math.max(freeBytes(), found);
    }
    int inNextLap = Math.max(freeBytes() - toEnd, 0) / size;
    int fitting = Math.min(freeBytes(), toEnd) / size + inNextLap;
    if (fitting == 0 && count > 0) {
      noteFull(tail);
    }
    return Math.min(count, fitting);
  }

  private int freeBytes() {
    return roomEnd - bytesIn(tail);
  }

  /** The cursor at which the next record starts: the tail, or the next lap's start. */
  final long nextStart(int length) {
    int toEnd = capacity - offsetOf(tail);
    return recordBytes(length) > toEnd ? moved(tail, 0, toEnd) : tail;
  }

  /** Sends records that were admitted with the {@code reserved} length. They need not be plain. */
  final void publishAtEdge(int count, int reserved, int length) {
    checkOpen();
    for (int i = 0; i < count; i++) {
      long before = tail;
      long start = nextStart(reserved);
      tail = moved(start, 1, recordBytes(length));
      seal(before, start, length, freeBytes() == 0);
      if (offsetOf(start) == 0 || offsetOf(tail) == 0) {
        plainLimit = 0;
      }
    }
    publishSealed(tail);
  }

  final void checkOpen() {
    if (isClosed) {
      throw handle.closedFailure();
    }
  }
}

package io.tandem.internal.records;

import static io.tandem.internal.records.RecordLayout.HEADER_BYTES;
import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.WRAP;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.headerAt;
import static io.tandem.internal.records.RecordLayout.lengthIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.recordBytes;

import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import java.nio.LongBuffer;

/**
 * Records of one length that lie in a row. The CPU can read ahead through them, without waiting for
 * each header to learn where the next is, and the loop around a handler has little to keep.
 */
final class Run {
  /** Short enough that a run is still in the cache when it is handled. */
  private static final int LONGEST = 256;

  private final QueueHandle handle;
  private final int capacity;
  private final int maxLength;

  /** The cursor at its first record. */
  long start;

  int length;
  int count;
  int offset;
  int endOffset;

  Run(QueueHandle handle) {
    this.handle = handle;
    capacity = (int) handle.capacity;
    maxLength = handle.maxLength;
  }

  /** Checks the header at a cursor, and counts how many after it are the same but for sequence. */
  void find(LongBuffer words, long from, int most) {
    start = from;
    offset = bytesIn(from) & (capacity - 1);
    length = lengthIn(words.get(offset >>> 3), from);
    if (length == WRAP) {
      start = moved(from, 0, capacity - offset);
      offset = 0;
      length = lengthIn(words.get(0), start);
    }
    if (length < 0 || length > maxLength || length > capacity - offset - HEADER_BYTES) {
      throw handle.failure(Status.BAD_FILE);
    }
    count = most == 1 ? 1 : countAlike(words, Math.min(most, LONGEST));
    endOffset = offset + count * recordBytes(length);
  }

  private int countAlike(LongBuffer words, int most) {
    int size = recordBytes(length);
    int bytes = (int) Math.min((long) most * size, capacity - offset);
    long first = headerAt(start, length);
    long next = first + ONE_MESSAGE;
    for (int step = size >>> 3, word = (offset + size) >>> 3, last = (offset + bytes - size) >>> 3;
        word <= last && words.get(word) == next;
        word += step) {
      next += ONE_MESSAGE;
    }
    return messagesIn(next - first);
  }

  /** The cursor after this many of its records. */
  long after(int records) {
    return moved(start, records, records * recordBytes(length));
  }
}

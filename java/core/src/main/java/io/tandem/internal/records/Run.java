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

  long start;
  int length;
  int count;

  Run(QueueHandle handle) {
    this.handle = handle;
  }

  /** Checks the header at a cursor, and counts how many after it are the same but for sequence. */
  void find(LongBuffer words, long from, int most) {
    int capacity = (int) handle.capacity;
    int offset = bytesIn(from) & (capacity - 1);
    start = from;
    length = lengthIn(words.get(offset >>> 3), from);
    if (length == WRAP) {
      start = moved(from, 0, capacity - offset);
      offset = 0;
      length = lengthIn(words.get(0), start);
    }
    if (length < 0 || length > Math.min(handle.maxLength, capacity - offset - HEADER_BYTES)) {
      throw handle.failure(Status.BAD_FILE);
    }
    int size = recordBytes(length);
    int bytes = (int) Math.min((long) Math.min(most, LONGEST) * size, capacity - offset);
    long first = headerAt(start, length);
    long next = first + ONE_MESSAGE;
    for (int step = size >>> 3, word = (offset + size) >>> 3, last = (offset + bytes - size) >>> 3;
        word <= last && words.get(word) == next;
        word += step) {
      next += ONE_MESSAGE;
    }
    count = messagesIn(next - first);
  }

  /** The cursor after this many of its records. */
  long after(int records) {
    return moved(start, records, records * recordBytes(length));
  }
}

package io.tandem.internal.records;

import static io.tandem.internal.records.RecordLayout.HEADER_BYTES;
import static io.tandem.internal.records.RecordLayout.WRAP;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.headerAt;
import static io.tandem.internal.records.RecordLayout.lengthIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.payloadAt;
import static io.tandem.internal.records.RecordLayout.recordBytes;
import static io.tandem.internal.records.RecordReader.NO_WORD;

import io.tandem.internal.jni.Status;
import io.tandem.internal.messages.ReceivedMessage;
import io.tandem.ipc.InPlaceHandler;
import java.lang.invoke.VarHandle;

/**
 * Records of one length that lie in a row. The CPU can read ahead through them, without waiting for
 * each header to learn where the next is, and the loop around a handler has little to keep.
 */
final class Run {
  /** Short enough that a run is still in the cache when it is handled. */
  private static final int LONGEST = 256;

  private final RecordReader reader;

  /** The cursor at its first record. */
  private long start;

  private int length;
  private int offset;
  private int count;

  Run(RecordReader reader) {
    this.reader = reader;
    Records.link();
    HandlerLoops.link();
  }

  /** Checks the header at a cursor, and counts how many after it are the same but for sequence. */
  void find(Records ring, long from, int most) {
    int capacity = reader.capacity;
    start = from;
    offset = ring.offsetOf(bytesIn(from));
    length = lengthIn(ring.wordAt(offset), from);
    if (length == WRAP) {
      start = moved(from, 0, capacity - offset);
      offset = 0;
      length = lengthIn(ring.wordAt(0), start);
    }
    if (length < 0 || length > reader.maxLength || length > capacity - offset - HEADER_BYTES) {
      throw reader.handle.failure(Status.BAD_FILE);
    }
    count = most == 1 ? 1 : countAlike(ring, Math.min(most, LONGEST));
  }

  private int countAlike(Records ring, int most) {
    int size = recordBytes(length);
    int last = offset + (int) Math.min((long) most * size, reader.capacity - offset) - size;
    return ring.countAlike(headerAt(start, length), offset, last, size);
  }

  /** The cursor after this many of its records. */
  private long after(int records) {
    return moved(start, records, records * recordBytes(length));
  }

  /**
   * Passes its records to a handler, and sets the reader's {@code acknowledged}. {@code word} is as
   * for {@link RecordReader#handOver}.
   */
  void handOver(ReceivedMessage message, InPlaceHandler handler, int word) {
    int size = recordBytes(length);
    int first = payloadAt(offset);
    int handled = 0;
    message.show(first, length);
    try {
      if (count == 1) { // finding the handler's own loop would take longer
        handler.onMessage(message);
      } else if (word == NO_WORD) {
        HandlerLoops.run(handler, message, reader, first + count * size, size);
      } else {
        HandlerLoops.runRecording(
            handler, message, reader, first + count * size, size, word, start);
      }
      handled = 1; // the message that the view shows
    } finally {
      handled += message.offset() == first ? 0 : (message.offset() - first) / size;
      if (handled > 0) { // or the cursor stays, since a WRAP may lie before the run
        reader.acknowledged = after(handled);
      }
      if (word != NO_WORD) {
        VarHandle.releaseFence(); // HANDLED_FIRST
        reader.storeProgress(word, reader.acknowledged);
      }
      message.end();
    }
  }
}

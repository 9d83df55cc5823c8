package io.tandem.internal.ring;

import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.WRAP;
import static io.tandem.internal.records.RecordLayout.areInOrder;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.headerAt;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.recordBytes;
import static io.tandem.internal.records.RecordLayout.widenCount;
import static io.tandem.internal.ring.RingLayout.RECORDS;
import static io.tandem.internal.ring.RingLayout.SENT_BY_LAST_WRAP;
import static io.tandem.internal.ring.RingLayout.TAIL;

import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.Region;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordWriter;

/** Sends to a ring: it stores each record's header, and then moves the tail (TAIL_LAGS). */
public final class RingWriter extends RecordWriter {
  public RingWriter(QueueHandle handle) {
    super(
        handle,
        RECORDS + (int) handle.capacity,
        Region.wrap(handle.mapping.view(RECORDS, (int) handle.capacity)),
        TAIL,
        null);
  }

  @Override
  protected int findRoom(long tail, int wanted) {
    long released = getAcquire(RingLayout.RELEASED); // the receiver is done with what lies before
    if (!areInOrder(released, tail, capacity)) {
      throw handle.failure(Status.BAD_FILE);
    }
    return capacity - (bytesIn(tail) - bytesIn(released));
  }

  @Override
  protected void publishRun(long before, int length, int count) {
    int size = recordBytes(length);
    int start = RECORDS + offsetOf(before);
    for (int i = 1; i <= count; i++) {
      setPlain(start + i * size, 0); // CLEARED
    }
    long cursor = before;
    for (int end = start + count * size; start < end; start += size) {
      setRelease(start, headerAt(cursor, length)); // HEADER_LAST
      cursor += ONE_MESSAGE + size;
      setInOrder(TAIL, cursor); // the next header's release keeps this store
    }
  }

  @Override
  protected void seal(long before, long start, int length, boolean fillsRing) {
    if (offsetOf(start) == 0) {
      // Release: a read-only handle must not find this count ahead of the tail.
      setRelease(SENT_BY_LAST_WRAP, widenCount(getAcquire(SENT_BY_LAST_WRAP), messagesIn(start)));
    }
    long after = moved(start, 1, recordBytes(length));
    if (!fillsRing) {
      setPlain(RECORDS + offsetOf(after), 0); // CLEARED
    }
    setRelease(RECORDS + offsetOf(start), headerAt(start, length));
    if (start != before) {
      // HEADER_LAST: the WRAP is what sends the record, so an aborted claim leaves no trace.
      setRelease(RECORDS + offsetOf(before), headerAt(before, WRAP));
    }
    setRelease(TAIL, after);
  }

  @Override
  protected void publishSealed(long after) {} // sealing has sent them
}

package io.tandem.internal.ring;

import static io.tandem.internal.records.RecordLayout.NOT_SENT;
import static io.tandem.internal.records.RecordLayout.areInOrder;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.lengthIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.recordBytes;
import static io.tandem.internal.ring.RingLayout.FINISHED;
import static io.tandem.internal.ring.RingLayout.RECORDS;

import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.RecordViews;
import io.tandem.internal.waiting.BellLayout;
import io.tandem.ipc.InPlaceHandler;
import java.lang.invoke.VarHandle;

/** A ring's way to receive: up to the tail, or by TAIL_LAGS the one record after it. */
public final class RingReader extends RecordReader {
  private static final int LINE_BYTES = 64;
  private static final int SHORT_RECORD = 40;
  private static final int LOOKS_PER_AUDIT = 128;

  private final RecordViews ring = new RecordViews(handle.mapping.view(RECORDS, capacity));

  /** The messages after {@link #finished} that are known to be whole. */
  private int waiting;

  private int emptyLooks;

  public RingReader(QueueHandle handle) {
    super(handle, RECORDS + (int) handle.capacity);
    finished = getAcquire(FINISHED);
  }

  @Override
  protected boolean look(int limit) {
    if (waiting < limit) {
      waiting = countWaiting();
    }
    return waiting > 0;
  }

  /**
   * Reading the tail takes its line from the sender, and costs a lone message a second cache miss.
   * So it is read only if two headers say that they are sent. Acquires, for the records.
   */
  private int countWaiting() {
    // A short message's end is likely there, and its cache miss can overlap with the header's.
    fetched += getPlain(RECORDS + offsetOf(finished + SHORT_RECORD));
    int length = lengthAt(finished);
    if (length == NOT_SENT) {
      // A damaged header looks like none, but the tail gives it away, by TAIL_LAGS.
      boolean isSleepy = BellLayout.isArmed(getPlain(BellLayout.MESSAGES));
      return ++emptyLooks % LOOKS_PER_AUDIT == 0 || isSleepy ? countToTail() : 0;
    }
    emptyLooks = 0;
    if (length <= maxLength && lengthAt(moved(finished, 1, recordBytes(length))) == NOT_SENT) {
      return 1;
    }
    return Math.max(countToTail(), 1);
  }

  private int lengthAt(long cursor) {
    return lengthIn(getAcquire(RECORDS + offsetOf(cursor)), cursor);
  }

  private int countToTail() {
    long tail = getAcquire(RingLayout.TAIL);
    int ahead = messagesIn(tail) - messagesIn(finished);
    if (ahead != 0 && ahead != -1 && !areInOrder(finished, tail, capacity)) {
      throw handle.failure(Status.BAD_FILE);
    }
    return Math.max(ahead, 0);
  }

  @Override
  protected int deliver(InPlaceHandler handler, int limit) {
    long start = finished;
    try {
      return handOver(ring, start, Math.min(waiting, limit), handler, FINISHED);
    } finally {
      waiting -= messagesIn(finished) - messagesIn(start);
      setRelease(FINISHED, finished); // HANDLED_FIRST
      if (messagesIn(finished) - messagesIn(start) > 1) {
        takeOverLines(bytesIn(start));
      }
      publish(RingLayout.RELEASED, finished, BellLayout.ROOM);
    }
  }

  /**
   * Clears a word in each cache line that has been finished, before those bytes are released. The
   * sender's CPU fetches ahead a line that is only ours, but not the right to write one that both
   * have, and would stall for that on every line of its next lap.
   */
  private void takeOverLines(int start) {
    VarHandle.storeStoreFence(); // a kill must not leave an unfinished record cleared
    for (int at = start; bytesIn(finished) - at > LINE_BYTES; at += LINE_BYTES) {
      setPlain(RECORDS + offsetOf(at), 0);
    }
  }
}

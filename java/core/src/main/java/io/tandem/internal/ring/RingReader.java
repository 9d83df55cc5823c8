package io.tandem.internal.ring;

import static io.tandem.internal.records.RecordLayout.NOT_SENT;
import static io.tandem.internal.records.RecordLayout.areInOrder;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.lengthIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.recordBytes;
import static io.tandem.internal.ring.RingLayout.ACKNOWLEDGED;
import static io.tandem.internal.ring.RingLayout.RECORDS;

import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.RecordViews;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.ipc.InPlaceHandler;
import java.lang.invoke.VarHandle;

/** Receives from a ring: the records up to the tail, or the one record after it (TAIL_LAGS). */
public final class RingReader extends RecordReader {
  private static final int LINE_BYTES = 64;
  private static final int SHORT_RECORD = 40;
  private static final int POLLS_PER_TAIL_CHECK = 128;

  private final RecordViews ring = new RecordViews(handle.mapping.view(RECORDS, capacity));

  /** The messages after {@link #acknowledged} that are known to be whole. */
  private int waiting;

  private int emptyPolls;

  public RingReader(QueueHandle handle) {
    super(handle, RECORDS + (int) handle.capacity);
    acknowledged = getAcquire(ACKNOWLEDGED);
  }

  @Override
  protected boolean mayHaveMessage(int limit) {
    if (waiting < limit) {
      waiting = countWaiting();
    }
    return waiting > 0;
  }

  /**
   * Reading the tail takes its cache line from the sender, and costs a lone message a second cache
   * miss. So it is read only if two headers say that they are sent. Acquires, for the records.
   */
  private int countWaiting() {
    // A short message's end is likely there, and its cache miss can overlap with the header's.
    fetched += getPlain(RECORDS + offsetOf(acknowledged + SHORT_RECORD));
    int length = lengthAt(acknowledged);
    if (length == NOT_SENT) {
      // A damaged header looks like none, but the tail gives it away, by TAIL_LAGS.
      boolean hasWaiter = EventCountLayout.isRegistered(getPlain(EventCountLayout.MESSAGES));
      return ++emptyPolls % POLLS_PER_TAIL_CHECK == 0 || hasWaiter ? countToTail() : 0;
    }
    emptyPolls = 0;
    if (length <= maxLength && lengthAt(moved(acknowledged, 1, recordBytes(length))) == NOT_SENT) {
      return 1;
    }
    return Math.max(countToTail(), 1);
  }

  private int lengthAt(long cursor) {
    return lengthIn(getAcquire(RECORDS + offsetOf(cursor)), cursor);
  }

  private int countToTail() {
    long tail = getAcquire(RingLayout.TAIL);
    int ahead = messagesIn(tail) - messagesIn(acknowledged);
    if (ahead != 0 && ahead != -1 && !areInOrder(acknowledged, tail, capacity)) {
      throw handle.failure(Status.BAD_FILE);
    }
    return Math.max(ahead, 0);
  }

  @Override
  protected int deliver(InPlaceHandler handler, int limit) {
    long start = acknowledged;
    try {
      return handOver(ring, start, Math.min(waiting, limit), handler, ACKNOWLEDGED);
    } finally {
      waiting -= messagesIn(acknowledged) - messagesIn(start);
      setRelease(ACKNOWLEDGED, acknowledged); // HANDLED_FIRST
      if (messagesIn(acknowledged) - messagesIn(start) > 1) {
        takeOverLines(bytesIn(start));
      }
      publish(RingLayout.RELEASED, acknowledged, EventCountLayout.ROOM);
    }
  }

  /**
   * Clears a word in each cache line that has been acknowledged, before those bytes are released.
   * The sender's CPU can prefetch a line that only our cache has, but not the right to write a line
   * that both caches share. It would stall for that on every line of its next lap.
   */
  private void takeOverLines(int start) {
    VarHandle.storeStoreFence(); // a kill must not leave an unacknowledged record cleared
    for (int at = start; bytesIn(acknowledged) - at > LINE_BYTES; at += LINE_BYTES) {
      setPlain(RECORDS + offsetOf(at), 0);
    }
  }
}

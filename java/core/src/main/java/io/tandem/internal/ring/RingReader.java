package io.tandem.internal.ring;

import static io.tandem.internal.records.RecordLayout.NOT_SENT;
import static io.tandem.internal.records.RecordLayout.areInOrder;
import static io.tandem.internal.records.RecordLayout.bytesIn;
import static io.tandem.internal.records.RecordLayout.lengthIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.ring.RingLayout.FINISHED;
import static io.tandem.internal.ring.RingLayout.RECORDS;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.RecordViews;
import io.tandem.ipc.InPlaceHandler;

/** A ring's way to receive: up to the tail, or by TAIL_LAGS the one record after it. */
public final class RingReader extends RecordReader {
  private static final int LINE_BYTES = 64;

  private final RecordViews ring = new RecordViews(handle.mapping.view(RECORDS, capacity));

  /** The messages after {@link #finished} that are known to be whole. */
  private int waiting;

  public RingReader(QueueHandle handle) {
    super(handle, RECORDS + (int) handle.capacity, FINISHED);
    finished = getAcquire(FINISHED);
  }

  @Override
  protected boolean look(int limit) {
    // Reading the tail takes its line from the sender.
    return waiting >= limit || countWaiting() > 0;
  }

  /** Acquires, for the records. The two cache misses overlap. */
  private int countWaiting() {
    long tail = getAcquire(RingLayout.TAIL);
    long header = getAcquire(RECORDS + offsetOf(finished));
    int ahead = messagesIn(tail) - messagesIn(finished);
    if (ahead != 0 && ahead != -1 && !areInOrder(finished, tail, capacity)) {
      throw handle.failure(Status.BAD_FILE);
    }
    waiting = ahead > 0 ? ahead : lengthIn(header, finished) != NOT_SENT ? 1 : 0;
    return waiting;
  }

  @Override
  protected int deliver(InPlaceHandler handler, int limit) {
    long start = finished;
    try {
      int count = handOver(ring, start, Math.min(waiting, limit), handler);
      if (count > 1) {
        takeOverLines(bytesIn(start));
      }
      return count;
    } finally {
      waiting -= messagesIn(finished) - messagesIn(start);
      setRelease(FINISHED, finished); // HANDLED_FIRST
      setRelease(RingLayout.RELEASED, finished);
      fenceBeforeBell();
      ringIfArmed(NativeQueues.ROOM_BELL);
    }
  }

  /**
   * Rewrites a word in each cache line that has been read, before those bytes are released. The
   * sender's CPU fetches ahead a line that is only ours, but not the right to write one that both
   * have, and would stall for that on every line of its next lap.
   */
  private void takeOverLines(int start) {
    for (int at = start; bytesIn(finished) - at > LINE_BYTES; at += LINE_BYTES) {
      setPlain(RECORDS + offsetOf(at), getAcquire(RECORDS + offsetOf(at)));
    }
  }
}

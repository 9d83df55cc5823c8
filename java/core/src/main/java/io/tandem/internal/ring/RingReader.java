package io.tandem.internal.ring;

import static io.tandem.internal.records.RecordLayout.NOT_SENT;
import static io.tandem.internal.records.RecordLayout.areInOrder;
import static io.tandem.internal.records.RecordLayout.lengthIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.recordBytes;
import static io.tandem.internal.ring.RingLayout.ACKNOWLEDGED;
import static io.tandem.internal.ring.RingLayout.RECORDS;

import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.Region;
import io.tandem.internal.queue.DeadLetters;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.Records;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.ipc.InPlaceHandler;

/** Receives from a ring: the records up to the tail, or the one record after it (TAIL_LAGS). */
public final class RingReader extends RecordReader {
  private static final int SHORT_RECORD = 40;
  private static final int POLLS_PER_TAIL_CHECK = 128;

  private final Records ring =
      new Records(Region.wrap(handle.mapping.view(RECORDS, capacity)), this);

  /** The messages after {@link #acknowledged} that are known to be whole. */
  private int waiting;

  private long lastTail;
  private int emptyPolls;

  /** The file has no delivery count, so only this handle's failures are known. */
  private int failures;

  private int failedSequence;

  public RingReader(QueueHandle handle) {
    super(handle, RECORDS + (int) handle.capacity);
    acknowledged = getAcquire(ACKNOWLEDGED);
  }

  @Override
  public int attemptOf(long header) {
    return DeadLetters.attemptAfter(failuresOf(messagesIn(header)));
  }

  private int failuresOf(int sequence) {
    return sequence == failedSequence ? failures : 0;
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
    lastTail = tail;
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
      int word = takesBatches() ? NO_WORD : ACKNOWLEDGED;
      int handled = handOver(ring, start, Math.min(waiting, limit), handler, word);
      if (failures != 0 && messagesIn(acknowledged) - failedSequence > 0) {
        failures = 0;
      }
      return handled;
    } catch (Throwable failure) {
      failures = DeadLetters.attemptAfter(failuresOf(messagesIn(acknowledged)));
      failedSequence = messagesIn(acknowledged);
      throw failure;
    } finally {
      waiting -= messagesIn(acknowledged) - messagesIn(start);
      setRelease(ACKNOWLEDGED, acknowledged); // HANDLED_FIRST
      ring.takeOverLines(start, acknowledged, lastTail);
      publish(RingLayout.RELEASED, acknowledged, EventCountLayout.ROOM);
    }
  }
}

package io.tandem.internal.records;

import static io.tandem.internal.records.RecordLayout.HEADER_BYTES;
import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.WRAP;
import static io.tandem.internal.records.RecordLayout.headerAt;
import static io.tandem.internal.records.RecordLayout.lengthIn;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.moved;
import static io.tandem.internal.records.RecordLayout.recordBytes;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.messages.HandlerSorter;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.Doorbell;
import io.tandem.internal.waiting.Pace;
import io.tandem.internal.waiting.Timeouts;
import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.MessageHandler;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Hands records over, for one thread at a time. InPlaceReceiver has the contract. A subclass finds
 * out which records are whole and are its own, so that the loop here needs no fence.
 */
public abstract class RecordReader extends RecordSide {
  /** For a reader that records its progress only at the end of a batch. */
  protected static final int NO_WORD = 0;

  /** Short enough that a run is still in the cache when it is handled. */
  private static final int LONGEST_RUN = 256;

  private final int finishedWord;
  private final Framer framer = new Framer();
  private final InPlaceHandler copier = this::copyToPolled;
  private final HandlerSorter handlers = new HandlerSorter();
  private final Doorbell messages =
      new Doorbell(handle, NativeQueues.MESSAGES_BELL, unused -> pacedLook(1));
  private final Pace pace = new Pace(handle.busySpin);

  /** After {@link #handOver}, even one that throws: the first record that is not finished. */
  protected long finished;

  // The run that was last found.
  private long runStart;
  private int runLength;
  private int runCount;

  /** Whether that run is the whole of the next batch. */
  private boolean isRunAhead;

  private boolean isDraining;
  private byte @Nullable [] polled;

  /** Shows a message as the bytes between a buffer's position and its limit. */
  private static final class Framer implements InPlaceHandler {
    @Nullable MessageHandler handler;
    @Nullable BatchHandler batchHandler;
    @Nullable ByteBuffer view;

    @Override
    public void onMessage(ByteBuffer unused, int index, int length) {
      Objects.requireNonNull(handler)
          .onMessage(Messages.frame(Objects.requireNonNull(view), index, length));
    }
  }

  /** {@code finishedWord} is where to store the cursor after each message. */
  protected RecordReader(QueueHandle handle, int mappedBytes, int finishedWord) {
    super(handle, mappedBytes);
    this.finishedWord = finishedWord;
  }

  /**
   * Whether there may be a message. It takes nothing from others, and has no hold on the handle.
   */
  protected abstract boolean look(int limit);

  /** Follows a look that said yes. Passes batches to {@link #handOver}, and returns their total. */
  protected abstract int deliver(InPlaceHandler handler, int limit);

  public long missed() {
    return 0;
  }

  public final byte @Nullable [] poll() {
    drainInPlace(copier, 1);
    byte[] message = polled;
    polled = null;
    return message;
  }

  private void copyToPolled(ByteBuffer buffer, int index, int length) {
    byte[] message = new byte[length];
    buffer.get(index, message);
    polled = message;
  }

  public final int drainInPlace(InPlaceHandler handler, int limit) {
    return isWorthATry(handler, limit) ? holdAndDeliver(handler, limit) : 0;
  }

  public final int drain(MessageHandler handler, int limit) {
    if (!isWorthATry(handler, limit)) {
      return 0;
    }
    framer.handler = handler;
    framer.batchHandler = handlers.asBatchHandler(handler);
    try {
      return holdAndDeliver(framer, limit);
    } finally {
      framer.handler = null;
      framer.batchHandler = null;
    }
  }

  public final byte @Nullable [] poll(Duration timeout) throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    byte[] message;
    while ((message = poll()) == null && nanos > 0) {
      nanos = messages.await(Status.EMPTY, 0, nanos);
    }
    return message;
  }

  public final int drainInPlace(InPlaceHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    int count;
    while ((count = drainInPlace(handler, limit)) == 0 && limit > 0 && nanos > 0) {
      nanos = messages.await(Status.EMPTY, 0, nanos);
    }
    return count;
  }

  public final int drain(MessageHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    int count;
    while ((count = drain(handler, limit)) == 0 && limit > 0 && nanos > 0) {
      nanos = messages.await(Status.EMPTY, 0, nanos);
    }
    return count;
  }

  private boolean isWorthATry(Object handler, int limit) {
    Objects.requireNonNull(handler);
    Messages.checkLimit(limit);
    if (isDraining) {
      handle.checkOpen();
      throw new IllegalStateException("a handler cannot receive from the receiver that called it");
    }
    if (limit > 0 && pacedLook(limit)) {
      return true;
    }
    handle.checkOpen(); // after the look, since the zero pages that a close leaves look empty
    return false;
  }

  private boolean pacedLook(int limit) {
    pace.beforeLook();
    if (look(limit)) {
      return true;
    }
    pace.note(0, true);
    return false;
  }

  private int holdAndDeliver(InPlaceHandler handler, int limit) {
    handle.hold(); // or a close could put zero pages under the handler
    isDraining = true;
    try {
      int count = deliver(handler, limit);
      pace.note(count, count < limit);
      if (count == 0) {
        handle.checkOpen();
      }
      return count;
    } finally {
      isDraining = false;
      handle.drop();
    }
  }

  /** Whether a drain that has handed over this many should take another batch. */
  protected final boolean wantsMore(int handled, int limit) {
    return handled < limit && !isClosed;
  }

  /** Hands over {@code count} records, or fewer after a close, and returns how many. */
  protected final int handOver(RecordViews ring, long from, int count, InPlaceHandler handler) {
    finished = from;
    if (handler != framer) {
      return loop(ring, count, handler, finishedWord);
    }
    framer.view = ring.framed;
    BatchHandler batchHandler = framer.batchHandler;
    if (batchHandler == null) {
      return loop(ring, count, framer, finishedWord);
    }
    long end = from;
    try {
      int handled = loop(ring, count, framer, NO_WORD);
      batchHandler.onBatchEnd();
      end = finished;
      return handled;
    } finally {
      finished = end;
    }
  }

  /**
   * Takes the records in runs of one length. The CPU can then read ahead without waiting for each
   * header to learn where the next is, and the loop around the handler has little to keep.
   */
  private int loop(RecordViews ring, int count, InPlaceHandler handler, int word) {
    ByteBuffer buffer = ring.inPlace.clear().order(ByteOrder.nativeOrder());
    long from = finished;
    int left = count;
    do {
      if (!isRunAhead) {
        findRun(ring, finished, left);
      }
      isRunAhead = false;
      if (word == NO_WORD) {
        handleRun(buffer, handler);
      } else {
        handleRunFinishingEach(buffer, handler, word);
      }
      left = count - (messagesIn(finished) - messagesIn(from));
    } while (left > 0 && !isClosed);
    return count - left;
  }

  private void handleRun(ByteBuffer buffer, InPlaceHandler handler) {
    int length = runLength;
    int size = recordBytes(length);
    int index = offsetOf(runStart) + HEADER_BYTES;
    int end = index + runCount * size;
    try {
      do {
        handler.onMessage(buffer, index, length);
        index += size;
      } while (index < end && !isClosed);
    } finally {
      int unfinished = index == end ? 0 : (end - index) / size;
      finishRun(runCount - unfinished);
    }
  }

  private void handleRunFinishingEach(ByteBuffer buffer, InPlaceHandler handler, int word) {
    int length = runLength;
    int size = recordBytes(length);
    int index = offsetOf(runStart) + HEADER_BYTES;
    int last = index + (runCount - 1) * size;
    long cursor = runStart;
    try {
      while (true) {
        handler.onMessage(buffer, index, length);
        if (index == last || isClosed) {
          cursor = moved(cursor, 1, size);
          break;
        }
        index += size;
        cursor += ONE_MESSAGE + size; // only a lap's last record could make the bytes carry over
        setInOrder(word, cursor); // HANDLED_FIRST
      }
      setRelease(word, cursor);
    } finally {
      finishRun(messagesIn(cursor) - messagesIn(runStart));
    }
  }

  /** With none handled the cursor stays, since a WRAP may lie between it and the run. */
  private void finishRun(int handled) {
    if (handled > 0) {
      finished = moved(runStart, handled, handled * recordBytes(runLength));
    }
  }

  /** Returns the cursor after {@code count} records, which must be the next to be handed over. */
  protected final long skip(RecordViews ring, long from, int count) {
    long cursor = from;
    for (int left = count; left > 0; left -= runCount) {
      findRun(ring, cursor, left);
      cursor = moved(runStart, runCount, runCount * recordBytes(runLength));
    }
    isRunAhead = runCount == count;
    return cursor;
  }

  /** To follow a {@link #skip} whose records will not be handed over after all. */
  protected final void forgetSkip() {
    isRunAhead = false;
  }

  /** Checks the header at a cursor, and counts how many after it are the same but for sequence. */
  private void findRun(RecordViews ring, long from, int most) {
    LongBuffer words = ring.words;
    long start = from;
    int length = lengthIn(words.get(offsetOf(from) >>> 3), from);
    if (length == WRAP) {
      start = moved(from, 0, capacity - offsetOf(from));
      length = lengthIn(words.get(0), start);
    }
    int offset = offsetOf(start);
    if (length < 0 || length > Math.min(maxLength, capacity - offset - HEADER_BYTES)) {
      throw handle.failure(Status.BAD_FILE);
    }
    int size = recordBytes(length);
    int bytes = (int) Math.min((long) Math.min(most, LONGEST_RUN) * size, capacity - offset);
    long first = headerAt(start, length);
    long next = first + ONE_MESSAGE;
    for (int step = size >>> 3, word = (offset + size) >>> 3, last = (offset + bytes - size) >>> 3;
        word <= last && words.get(word) == next;
        word += step) {
      next += ONE_MESSAGE;
    }
    runStart = start;
    runLength = length;
    runCount = messagesIn(next - first);
  }
}

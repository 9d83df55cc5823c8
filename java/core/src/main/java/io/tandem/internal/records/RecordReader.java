package io.tandem.internal.records;

import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.payloadAt;
import static io.tandem.internal.records.RecordLayout.recordBytes;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.messages.HandlerSorter;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.messages.Relays;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.Notifier;
import io.tandem.internal.waiting.PollBackoff;
import io.tandem.internal.waiting.Timeouts;
import io.tandem.internal.waiting.WaitPoint;
import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.RelayHandler;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.time.Duration;
import java.util.Objects;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Hands records over, for one thread at a time. InPlaceReceiver has the contract. A subclass finds
 * out which records are whole and are its own, so that the loop here needs no fence.
 */
public abstract class RecordReader extends RecordSide {
  /** For a batch whose progress is recorded only at its end. */
  protected static final int NO_WORD = 0;

  private final DrainGuard guard = new DrainGuard(handle);
  private final Run run = new Run(handle);
  private final Framer framer = new Framer();
  private final InPlaceHandler copier = this::copyToPolled;
  private final HandlerSorter handlers = new HandlerSorter();
  private final WaitPoint messages = new WaitPoint(handle, NativeQueues.MESSAGES_EVENT);

  @SuppressWarnings("UnnecessaryLambda") // one made for each wait would allocate
  private final IntPredicate checkForMessage = unused -> backOffAndPoll(1);

  private final PollBackoff pollBackoff = new PollBackoff(handle.busySpin);
  private final Notifier notifier = new Notifier(handle);

  /** After {@link #handOver}, even one that throws: the first record that is not acknowledged. */
  protected long acknowledged;

  /** Keeps the compiler from dropping a load that only fetches a cache line. */
  protected long fetched;

  /** Whether the run that was last found is the whole of the next batch. */
  private boolean isRunAhead;

  private byte @Nullable [] polled;

  /** Shows a message as the bytes between a buffer's position and its limit. */
  private static final class Framer implements InPlaceHandler {
    @Nullable MessageHandler handler;
    @Nullable BatchHandler batchHandler;
    @Nullable RelayHandler relay;
    @Nullable ByteBuffer view;

    @Override
    public void onMessage(ByteBuffer unused, int index, int length) {
      Objects.requireNonNull(handler)
          .onMessage(Messages.frame(Objects.requireNonNull(view), index, length));
    }
  }

  protected RecordReader(QueueHandle handle, int mappedBytes) {
    super(handle, mappedBytes);
  }

  /** Returns whether there may be a message, without taking any from other receivers. */
  protected abstract boolean mayHaveMessage(int limit);

  /**
   * Called after {@link #mayHaveMessage} returns true. Passes batches to {@link #handOver}, and
   * returns their total.
   */
  protected abstract int deliver(InPlaceHandler handler, int limit);

  public long missed() {
    return 0;
  }

  public int attempt() {
    return 1;
  }

  /** The sender of the current batch, which a relay is told at the batch's start. */
  protected int senderInHand() {
    return 0;
  }

  /** The messages that it has in private memory, and has yet to hand over. */
  protected int unreadCopies() {
    return 0;
  }

  public final SelectableChannel readyChannel() throws IOException {
    return notifier.channel(unreadCopies());
  }

  public final void rearm() {
    notifier.rearm(unreadCopies());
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
    begin(handler, limit);
    try {
      return limit > 0 && backOffAndPoll(limit) ? deliverAndNoteRun(handler, limit) : 0;
    } finally {
      guard.leave();
    }
  }

  public final int drain(MessageHandler handler, int limit) {
    begin(handler, limit);
    try {
      if (limit == 0 || !backOffAndPoll(limit)) {
        return 0;
      }
      framer.handler = handler;
      framer.batchHandler = handlers.asBatchHandler(handler);
      framer.relay = framer.batchHandler instanceof RelayHandler relay ? relay : null;
      return deliverAndNoteRun(framer, limit);
    } finally {
      framer.handler = null;
      framer.batchHandler = null;
      framer.relay = null;
      guard.leave();
    }
  }

  public final byte @Nullable [] poll(Duration timeout) throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    byte[] message;
    while ((message = poll()) == null && nanos > 0) {
      nanos = messages.await(checkForMessage, 0, nanos);
    }
    return message;
  }

  public final int drainInPlace(InPlaceHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    int count;
    while ((count = drainInPlace(handler, limit)) == 0 && limit > 0 && nanos > 0) {
      nanos = messages.await(checkForMessage, 0, nanos);
    }
    return count;
  }

  public final int drain(MessageHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    long nanos = Timeouts.begin(timeout);
    int count;
    while ((count = drain(handler, limit)) == 0 && limit > 0 && nanos > 0) {
      nanos = messages.await(checkForMessage, 0, nanos);
    }
    return count;
  }

  private void begin(Object handler, int limit) {
    Objects.requireNonNull(handler);
    Messages.checkLimit(limit);
    guard.enter();
  }

  @Override
  protected final void closeHandle() {
    notifier.close();
    guard.close();
    handlers.forget();
  }

  private boolean backOffAndPoll(int limit) {
    pollBackoff.beforePoll();
    if (mayHaveMessage(limit)) {
      return true;
    }
    pollBackoff.note(0, true);
    return false;
  }

  private int deliverAndNoteRun(InPlaceHandler handler, int limit) {
    int count = deliver(handler, limit);
    pollBackoff.note(count, count < limit);
    if (count == 0 && isClosed) {
      throw handle.closedFailure(); // it was cut short, so the queue may not be empty
    }
    return count;
  }

  /** Whether a drain that has handed over this many should take another batch. */
  protected final boolean wantsMore(int handled, int limit) {
    return handled < limit && !isClosed;
  }

  /**
   * Hands over {@code count} records, or fewer after a close, and returns how many. {@code
   * acknowledgedWord} is where to store the cursor after each message.
   */
  protected final int handOver(
      RecordViews ring, long from, int count, InPlaceHandler handler, int acknowledgedWord) {
    acknowledged = from;
    if (handler != copier) {
      guard.beforeHandler();
    }
    if (handler != framer) {
      return loop(ring, count, handler, acknowledgedWord);
    }
    framer.view = ring.framed;
    BatchHandler batchHandler = framer.batchHandler;
    return batchHandler == null
        ? loop(ring, count, framer, acknowledgedWord)
        : handOverBatch(ring, count, batchHandler);
  }

  private int handOverBatch(RecordViews ring, int count, BatchHandler handler) {
    RelayHandler relay = framer.relay;
    long end = acknowledged;
    try {
      int handled;
      if (relay != null) {
        relay.onBatchStart(senderInHand());
      }
      try {
        handled = loop(ring, count, framer, NO_WORD);
      } catch (Throwable failure) {
        if (relay != null && acknowledged != end && Relays.tryToEnd(relay, failure)) {
          end = acknowledged;
        }
        throw failure;
      }
      handler.onBatchEnd();
      end = acknowledged;
      return handled;
    } finally {
      acknowledged = end;
    }
  }

  /** Whether the user's handler, behind the one that {@link #deliver} was given, is a relay. */
  protected final boolean isRelay() {
    return framer.relay != null;
  }

  /** Whether this only copies, for a poll, so that what it throws is no fault of the message. */
  protected final boolean isPoll(InPlaceHandler handler) {
    return handler == copier;
  }

  /**
   * Whether a handler that does not belong to a poll is the user's own, from {@link #drainInPlace}.
   */
  protected final boolean isInPlace(InPlaceHandler handler) {
    return handler != framer;
  }

  /** The user's handler behind the one that {@link #deliver} was given, if it takes batches. */
  protected final @Nullable BatchHandler batchHandlerOf(InPlaceHandler handler) {
    return handler == framer ? framer.batchHandler : null;
  }

  /** As {@link #handOver}, but to a proxy for that batch handler. */
  protected final int handOverTo(BatchHandler proxy, RecordViews ring, long from, int count) {
    BatchHandler own = framer.batchHandler;
    framer.handler = proxy;
    framer.batchHandler = proxy;
    try {
      return handOver(ring, from, count, framer, NO_WORD);
    } finally {
      framer.handler = own;
      framer.batchHandler = own;
    }
  }

  private int loop(RecordViews ring, int count, InPlaceHandler handler, int word) {
    ByteBuffer buffer = ring.resetInPlace();
    long from = acknowledged;
    int left = count;
    do {
      if (!isRunAhead) {
        run.find(ring.words, acknowledged, left);
      }
      isRunAhead = false;
      handleRun(buffer, handler, word);
      left = count - (messagesIn(acknowledged) - messagesIn(from));
    } while (left > 0 && !isClosed);
    return count - left;
  }

  /**
   * It is one method so as to be too long for HotSpot to inline. Compiled by itself, it leaves the
   * handler the whole depth of inlining, and most of the registers. HotLoopTest checks its length.
   */
  private void handleRun(ByteBuffer buffer, InPlaceHandler handler, int word) {
    int length = run.length;
    int offset = run.offset;
    int end = run.endOffset;
    try {
      if (run.count == 1) {
        handler.onMessage(buffer, payloadAt(offset), length);
        offset = end;
      } else if (word == NO_WORD) {
        do {
          handler.onMessage(buffer, payloadAt(offset), length);
          offset += recordBytes(length);
        } while (offset < end && !isClosed);
      } else {
        long cursor = run.start;
        while (true) {
          handler.onMessage(buffer, payloadAt(offset), length);
          offset += recordBytes(length);
          if (offset >= end || isClosed) {
            break;
          }
          // Only a lap's last record could make the bytes carry over.
          cursor += ONE_MESSAGE + recordBytes(length);
          setInOrder(word, cursor); // HANDLED_FIRST
        }
      }
    } finally {
      int handled = offset == end ? run.count : run.count - (end - offset) / recordBytes(length);
      if (handled > 0) { // or the cursor stays, since a WRAP may lie before the run
        acknowledged = run.after(handled);
      }
      if (word != NO_WORD) {
        setRelease(word, acknowledged); // HANDLED_FIRST
      }
    }
  }

  /** Returns the cursor after {@code count} records, which must be the next to be handed over. */
  protected final long skip(RecordViews ring, long from, int count) {
    long cursor = from;
    for (int left = count; left > 0; left -= run.count) {
      run.find(ring.words, cursor, left);
      cursor = run.after(run.count);
    }
    isRunAhead = run.count == count;
    return cursor;
  }

  /** Call this after a {@link #skip} whose records will not be handed over after all. */
  protected final void forgetSkip() {
    isRunAhead = false;
  }
}

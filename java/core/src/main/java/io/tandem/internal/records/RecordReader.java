package io.tandem.internal.records;

import static io.tandem.internal.queue.CallFlag.IN_HANDLER;
import static io.tandem.internal.records.RecordLayout.messagesIn;

import io.tandem.internal.foreign.OutOfLine;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.messages.BufferAdapter;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.messages.ReceivedMessage;
import io.tandem.internal.messages.Relays;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.turns.DrainGuard;
import io.tandem.internal.turns.Turn;
import io.tandem.internal.waiting.Notifier;
import io.tandem.internal.waiting.PollBackoff;
import io.tandem.internal.waiting.Timeouts;
import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.Message;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.RelayHandler;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.nio.channels.SelectableChannel;
import java.time.Duration;
import java.util.Objects;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Hands records over. InPlaceReceiver has the contract. A subclass finds out which records are
 * whole and are its own, so that the loop around a handler needs no fence.
 */
public abstract class RecordReader extends RecordSide implements ReceivedMessage.Origin {
  /** For a batch whose progress is recorded only at its end. */
  protected static final int NO_WORD = 0;

  private static final MethodHandle RECEIVE =
      OutOfLine.find(
          MethodHandles.lookup(),
          "pollAndDeliver",
          int.class,
          Turn.class,
          InPlaceHandler.class,
          MessageHandler.class,
          int.class);

  private final MethodHandle outOfLine = RECEIVE;
  private final DrainGuard guard = new DrainGuard(handle, lock);
  private final Run run = new Run(this);
  private final BufferAdapter adapter = new BufferAdapter();
  private final InPlaceHandler copier = this::copyToPolled;
  private final IntPredicate checkForMessage = this::isWorthAnAttempt;
  private final PollBackoff pollBackoff = new PollBackoff(handle.busySpin);
  private final Notifier notifier = new Notifier(handle);

  /** After {@link #handOver}, even one that throws: the first record that is not acknowledged. */
  protected long acknowledged;

  /** Keeps the compiler from dropping a load that only fetches a cache line. */
  protected long fetched;

  private byte @Nullable [] polled;

  protected RecordReader(QueueHandle handle, int mappedBytes) {
    super(handle, mappedBytes, NativeQueues.MESSAGES_EVENT);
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

  @Override
  public int attemptOf(long header) {
    return attempt();
  }

  /** The sender that a relay is told of at the start of the current batch. */
  protected int senderOfBatch() {
    return 0;
  }

  /** The messages that it has in private memory, and has yet to hand over. */
  protected int unreadCopies() {
    return 0;
  }

  /** Whether {@link #unreadCopies} can be other than 0. */
  protected boolean makesCopies() {
    return false;
  }

  public final SelectableChannel readyChannel() throws IOException {
    Turn turn = enterToCountCopies();
    try {
      return notifier.channel(unreadCopies());
    } finally {
      leaveIfEntered(turn);
    }
  }

  public final void rearm() {
    Turn turn;
    try {
      turn = enterToCountCopies();
    } catch (IllegalStateException closed) {
      return; // and so is the channel
    }
    try {
      notifier.rearm(unreadCopies());
    } finally {
      leaveIfEntered(turn);
    }
  }

  private @Nullable Turn enterToCountCopies() {
    return makesCopies() && !lock.isHeldByCurrentThread() ? guard.enter() : null;
  }

  private void leaveIfEntered(@Nullable Turn turn) {
    if (turn != null) {
      guard.leave(turn);
    }
  }

  public final byte @Nullable [] poll() {
    return poll(guard.enter());
  }

  public final byte @Nullable [] poll(Duration timeout) throws InterruptedException {
    for (long nanos = Timeouts.begin(timeout); ; nanos = await(checkForMessage, 0, nanos)) {
      Turn turn = guard.enter(nanos);
      if (turn == null) {
        return null;
      }
      nanos = lock.timeLeft(nanos);
      byte[] message = poll(turn);
      if (message != null || nanos <= 0) {
        return message;
      }
    }
  }

  /** Ends the turn. */
  private byte @Nullable [] poll(Turn turn) {
    try {
      return receive(turn, copier, null, 1) == 1 ? polled : null;
    } finally {
      polled = null;
      guard.leave(turn);
    }
  }

  private void copyToPolled(Message message) {
    polled = message.toByteArray();
  }

  public final int drainInPlace(InPlaceHandler handler, int limit) {
    checkArguments(handler, limit);
    return drain(guard.enter(), handler, null, limit);
  }

  public final int drain(MessageHandler handler, int limit) {
    checkArguments(handler, limit);
    return drain(guard.enter(), adapter, handler, limit);
  }

  public final int drainInPlace(InPlaceHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    checkArguments(handler, limit);
    return awaitAndDrain(handler, null, limit, timeout);
  }

  public final int drain(MessageHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    checkArguments(handler, limit);
    return awaitAndDrain(adapter, handler, limit, timeout);
  }

  private static void checkArguments(Object handler, int limit) {
    Objects.requireNonNull(handler);
    Messages.checkLimit(limit);
  }

  private int awaitAndDrain(
      InPlaceHandler handler, @Nullable MessageHandler adapted, int limit, Duration timeout)
      throws InterruptedException {
    for (long nanos = Timeouts.begin(timeout); ; nanos = await(checkForMessage, 0, nanos)) {
      Turn turn = guard.enter(nanos);
      if (turn == null) {
        return 0;
      }
      nanos = lock.timeLeft(nanos);
      int count = drain(turn, handler, adapted, limit);
      if (count > 0 || limit == 0 || nanos <= 0) {
        return count;
      }
    }
  }

  /** Ends the turn. If there is an {@code adapted} handler, the other is the adapter. */
  private int drain(
      Turn turn, InPlaceHandler handler, @Nullable MessageHandler adapted, int limit) {
    try {
      return limit == 0 ? 0 : receive(turn, handler, adapted, limit);
    } finally {
      adapter.release();
      guard.leave(turn);
    }
  }

  @Override
  final void closeHandle() {
    notifier.close();
    guard.close();
    adapter.forgetClass();
  }

  private boolean isWorthAnAttempt(int unused) {
    Turn turn = guard.tryEnter();
    if (turn == null) {
      return true; // the attempt waits for its turn
    }
    try {
      return backOffAndPoll(1);
    } finally {
      guard.leave(turn);
    }
  }

  private boolean backOffAndPoll(int limit) {
    pollBackoff.beforePoll();
    if (mayHaveMessage(limit)) {
      return true;
    }
    pollBackoff.note(0, true);
    return false;
  }

  private int receive(
      Turn turn, InPlaceHandler handler, @Nullable MessageHandler adapted, int limit) {
    try {
      return (int) outOfLine.invokeExact(this, turn, handler, adapted, limit);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  @SuppressWarnings("UnusedMethod") // RECEIVE calls it
  private int pollAndDeliver(
      Turn turn, InPlaceHandler handler, @Nullable MessageHandler adapted, int limit) {
    if (!backOffAndPoll(limit)) {
      return 0;
    }
    if (adapted != null) {
      adapter.adapt(adapted);
    }
    if (!isPoll(handler)) {
      turn.moveTo(IN_HANDLER);
    }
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
   * progressWord} is where to store the cursor between one message and the next.
   */
  protected final int handOver(
      Records ring, long from, int count, InPlaceHandler handler, int progressWord) {
    acknowledged = from;
    return takesBatches()
        ? handOverBatch(ring, count, progressWord)
        : loop(ring, count, handler, progressWord);
  }

  private int handOverBatch(Records ring, int count, int word) {
    BatchHandler handler = Objects.requireNonNull(adapter.batchHandler());
    RelayHandler relay = adapter.relay();
    long end = acknowledged;
    try {
      int handled;
      if (relay != null) {
        relay.onBatchStart(senderOfBatch());
      }
      try {
        handled = loop(ring, count, adapter, word);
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

  /** Whether the user's handler is a relay. */
  protected final boolean isRelay() {
    return adapter.isRelay();
  }

  /** Whether this only copies, for a poll, so that what it throws is no fault of the message. */
  protected final boolean isPoll(InPlaceHandler handler) {
    return handler == copier;
  }

  /** Whether a handler that is not a poll's is the user's own, from {@link #drainInPlace}. */
  protected final boolean isInPlace(InPlaceHandler handler) {
    return handler != adapter;
  }

  /** Whether the user's handler is a batch handler. */
  protected final boolean takesBatches() {
    return adapter.takesBatches();
  }

  private int loop(Records ring, int count, InPlaceHandler handler, int word) {
    long from = acknowledged;
    int left = count;
    do {
      run.find(ring, acknowledged, left);
      run.handOver(ring.message, handler, word);
      left = count - (messagesIn(acknowledged) - messagesIn(from));
    } while (left > 0 && !isClosed);
    return count - left;
  }

  /** For a run's loop. Release, for HANDLED_FIRST. */
  final void storeProgress(int word, long cursor) {
    setInOrder(word, cursor);
  }
}

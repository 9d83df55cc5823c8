package io.tandem.internal.records;

import static io.tandem.internal.queue.CallFlag.IN_CLAIM;
import static io.tandem.internal.queue.CallFlag.IN_HANDLER;
import static io.tandem.internal.queue.CallFlag.IN_LIBRARY;
import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static io.tandem.internal.records.RecordLayout.payloadAt;
import static io.tandem.internal.records.RecordLayout.recordBytes;

import io.tandem.internal.foreign.OutOfLine;
import io.tandem.internal.memory.Region;
import io.tandem.internal.memory.Words;
import io.tandem.internal.messages.ClaimedMessage;
import io.tandem.internal.messages.Messages;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.turns.Turn;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.ipc.InPlaceWriter;
import io.tandem.ipc.Message;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Sends in the handle's turns, which a claim keeps until it ends. InPlaceSender has the contract.
 * Single messages come here only when the thread's {@link Lease} cannot send them.
 */
public abstract class RecordWriter extends RecordAppender {
  private static final MethodHandle CLAIM =
      OutOfLine.find(MethodHandles.lookup(), "claimInTurn", ClaimedMessage.class, int.class);
  private static final MethodHandle COMMIT =
      OutOfLine.find(MethodHandles.lookup(), "commitInTurn", void.class, int.class);
  private static final MethodHandle SEND =
      OutOfLine.find(MethodHandles.lookup(), "sendInTurn", boolean.class, Object.class);

  static final int WHOLE_CLAIM = -1;

  protected final Region records;
  protected final int tailWord;

  private final Region eventCounts;
  private final ClaimedMessage message;
  private final IntPredicate checkForRoom = this::mayHaveRoom;
  private final MethodHandle slowClaim = CLAIM;
  private final MethodHandle slowCommit = COMMIT;
  private final MethodHandle slowSend = SEND;

  /** Is told of each lease that is granted. */
  private Consumer<Lease> lessee = lease -> {};

  /** Has no owner, so it passes every call on. */
  private final Lease noLease;

  /** The last lease, while it has the true tail. */
  private @Nullable Lease lent;

  /**
   * {@code first} is the same sender's writer in its first partition, if this is not that. All read
   * the event count through that one's mapping, since AMD's first-level cache misses whenever a
   * line is read at another address than before.
   */
  protected RecordWriter(
      QueueHandle handle,
      int mappedBytes,
      Region records,
      int tailWord,
      @Nullable RecordWriter first) {
    super(handle, mappedBytes);
    eventCounts = first != null ? first.eventCounts : region();
    this.records = records;
    this.tailWord = tailWord;
    message = new ClaimedMessage(records);
    noLease = deputyFor(null);
    startAt(getAcquire(tailWord));
  }

  /** Sends plain records of one length. */
  protected abstract void publishRun(long before, int length, int count);

  @Override
  final Lease deputyFor(@Nullable Thread owner) {
    return new Lease(owner, this, records, region(), tailWord, eventCounts);
  }

  /** Returns the lease for the first call. The lessee must use each later one from then on. */
  public final Lease leaseTo(Consumer<Lease> lessee) {
    this.lessee = lessee;
    return noLease;
  }

  /** A turn does not use the native handle without a hold, so a close need not wait for one. */
  @Override
  final void closeHandle() {
    if (handle.shutDown()) {
      lock.revoke(); // before the pages go, so that a lease that has written to zero pages knows
      handle.drop();
      lock.forgetThreads();
      lessee.accept(noLease);
    }
    handle.awaitFreed();
  }

  final @Nullable ClaimedMessage claim(int length) {
    try {
      return (ClaimedMessage) slowClaim.invokeExact(this, length);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  final @Nullable Message claim(int length, long nanos) throws InterruptedException {
    Turn turn = awaitRoom(length, nanos);
    return turn == null ? null : openClaim(turn, length);
  }

  @SuppressWarnings("UnusedMethod") // CLAIM calls it
  private @Nullable ClaimedMessage claimInTurn(int length) {
    Turn turn = lock.enter(IN_LIBRARY);
    return reserve(turn, length) ? openClaim(turn, length) : null;
  }

  private ClaimedMessage openClaim(Turn turn, int length) {
    Lease own = isPlain(offsetOf(tail), length) ? lend(turn) : null;
    if (own != null) {
      own.resize(length); // before the turn ends, so that no other thread finds both idle
      turn.release();
      return own;
    }
    message.show(payloadAt(offsetOf(nextStart(length))), length);
    turn.moveTo(IN_CLAIM);
    return message;
  }

  /** The length of this thread's claim. */
  final int claimedLength() {
    ownClaim();
    return message.length();
  }

  final void commit(int length) {
    try {
      slowCommit.invokeExact(this, length);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  @SuppressWarnings("UnusedMethod") // COMMIT calls it
  private void commitInTurn(int length) {
    Turn turn = ownClaim();
    int claimed = message.length();
    try {
      message.end();
      publishAtEdge(1, claimed, length == WHOLE_CLAIM ? claimed : length);
    } finally {
      turn.release();
    }
    afterSending(1);
  }

  /** Whether this thread has a claim that is not a lease's. */
  public final boolean hasOwnClaim() {
    return lock.current().isOwnClaim();
  }

  private Turn ownClaim() {
    Turn turn = lock.current();
    if (!turn.isOwnClaim()) {
      handle.checkOpen();
      throw new IllegalStateException("this thread has no claim to commit");
    }
    return turn;
  }

  final void abort() {
    Turn turn = lock.current();
    if (turn.isOwnClaim()) {
      message.end();
      turn.release();
    }
  }

  /** {@link Messages} says what a source is. */
  final boolean send(Object source) {
    try {
      return (boolean) slowSend.invokeExact(this, source);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  final boolean send(Object source, long nanos) throws InterruptedException {
    int length = Messages.lengthOf(source);
    Turn turn = awaitRoom(length, nanos);
    return turn != null && copyAndSend(turn, source, length);
  }

  @SuppressWarnings("UnusedMethod") // SEND calls it
  private boolean sendInTurn(Object source) {
    int length = Messages.lengthOf(source);
    Turn turn = lock.enter(IN_LIBRARY);
    return reserve(turn, length) && copyAndSend(turn, source, length);
  }

  private boolean copyAndSend(Turn turn, Object source, int length) {
    try {
      Messages.copy(source, length, records.chunkAt(0), payloadAt(offsetOf(nextStart(length))));
      publishAtEdge(1, length, length);
      lend(turn);
    } finally {
      turn.release();
    }
    afterSending(1);
    Messages.consume(source);
    return true;
  }

  final void afterSending(int count) {
    notifyIfRegistered(EventCountLayout.MESSAGES, count > 1);
    checkOpen(); // a close may have put zero pages under us; the fence above keeps this read last
  }

  public final int offerInPlace(int count, int length, InPlaceWriter writer) {
    Objects.requireNonNull(writer);
    int sent = count;
    Turn turn = lock.enter(IN_HANDLER);
    try {
      recallLease();
      long before = tail;
      int size = recordBytes(length);
      int start = offsetOf(before);
      if (count > 0 && isPlain(start, length) && start + (long) count * size < plainLimit) {
        fill(writer, start, length, 0, count);
        checkOpen();
        tail = before + count * (ONE_MESSAGE + size);
        publishRun(before, length, count);
      } else {
        sent = offerAtEdge(count, length, writer);
      }
    } finally {
      turn.release();
    }
    if (sent > 0) {
      afterSending(sent);
    }
    return sent;
  }

  private int offerAtEdge(int count, int length, InPlaceWriter writer) {
    if (count < 0) {
      throw new IllegalArgumentException("a count of " + count + " messages is negative");
    }
    int admitted = admit(count, length);
    if (admitted > 0) {
      int inThisLap = Math.min(admitted, (capacity - offsetOf(tail)) / recordBytes(length));
      fill(writer, offsetOf(tail), length, 0, inThisLap);
      fill(writer, 0, length, inThisLap, admitted);
      publishAtEdge(admitted, length, length);
    }
    return admitted;
  }

  private void fill(InPlaceWriter writer, int start, int length, int first, int end) {
    ClaimedMessage view = message;
    int size = recordBytes(length);
    view.show(payloadAt(start), length);
    try {
      for (int number = first, offset = payloadAt(start); number < end; number++, offset += size) {
        view.moveTo(offset);
        writer.write(view, number);
        view.recallBuffers();
      }
    } finally {
      view.end();
    }
  }

  /** Returns a turn in which the record has room, or null if none appears in time. */
  private @Nullable Turn awaitRoom(int length, long timeout) throws InterruptedException {
    for (long nanos = timeout; ; nanos = await(checkForRoom, length, nanos)) {
      Turn turn = lock.enter(IN_LIBRARY, nanos);
      if (turn == null) {
        handle.checkLength(length);
        return null;
      }
      nanos = lock.timeLeft(nanos);
      if (reserve(turn, length)) {
        return turn;
      }
      if (nanos <= 0) {
        return null;
      }
    }
  }

  private boolean mayHaveRoom(int length) {
    Turn turn = lock.tryEnter(IN_LIBRARY);
    if (turn == null) {
      return true; // the attempt waits for its turn
    }
    try {
      recallLease();
      return countWithRoom(1, length) == 1;
    } finally {
      turn.release();
    }
  }

  /** Returns whether a record has room. If it has none, or this throws, the turn ends. */
  private boolean reserve(Turn turn, int length) {
    boolean hasRoom = false;
    try {
      recallLease();
      hasRoom = isPlain(offsetOf(tail), length) || admit(1, length) == 1;
      return hasRoom;
    } finally {
      if (!hasRoom) {
        turn.release();
      }
    }
  }

  /** Returns null if the turn has no lease. A 32-bit JVM would tear a lease's stores. */
  private @Nullable Lease lend(Turn turn) {
    if (!Words.LOADS_ARE_WHOLE || !(turn.deputy() instanceof Lease own)) {
      return null;
    }
    own.grant(tail, offsetOf(tail), (int) plainLimit);
    lessee.accept(own);
    lent = own;
    return own;
  }

  /** Each turn begins with this. */
  private void recallLease() {
    message.end(); // the claim of a thread that has ended
    if (lent != null) {
      tail = lent.recall();
      lent = null;
    }
  }
}

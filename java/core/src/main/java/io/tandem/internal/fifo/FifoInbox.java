package io.tandem.internal.fifo;

import static io.tandem.internal.jni.NativeFifos.numberOf;
import static io.tandem.internal.jni.NativeFifos.statusOf;
import static io.tandem.internal.memory.Words.INT;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.threads.Interrupts;
import io.tandem.internal.waiting.WaitPoint;
import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.RelayHandler;
import java.nio.ByteBuffer;
import java.util.function.IntPredicate;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The receiving half of a FIFO. */
public final class FifoInbox {
  /**
   * The length of the file up to the end of its journal slots, where a drain counts
   * acknowledgements.
   */
  public static final int JOURNAL_BYTES = 553_472;

  private final QueueHandle handle;
  private final ShortCalls calls;
  private final Workspaces batches;
  private final ByteBuffer journal;
  private final Handover handover;
  private final WaitPoint messages;
  private final IntPredicate checkForMessage;
  private final Shortages shortages;

  /**
   * Other receives hold every journal slot, so this one could not check for a message. It is
   * checked, so that no caller can take it for "empty", and it has one instance with no stack
   * trace, so that it allocates nothing.
   */
  private static final class NoJournalSlotException extends Exception {
    @SuppressWarnings("StaticAssignmentOfThrowable") // it is immutable
    static final NoJournalSlotException INSTANCE = new NoJournalSlotException();

    private static final long serialVersionUID = 1;

    private NoJournalSlotException() {
      super(null, null, false, false);
    }
  }

  public FifoInbox(QueueHandle handle, ShortCalls calls) {
    this.handle = handle;
    this.calls = calls;
    batches = new Workspaces(handle, NativeFifos.MAX_BATCH_BYTES);
    journal = handle.mapping.view(0, JOURNAL_BYTES);
    handover = new Handover(handle, journal);
    shortages = new Shortages(handle);
    messages = new WaitPoint(handle, NativeQueues.MESSAGES_EVENT);
    checkForMessage = unused -> NativeFifos.checkForMessages(handle.address);
  }

  /**
   * Returns null only if the FIFO is empty, so it waits for a journal slot as long as that takes.
   */
  public byte @Nullable [] poll() {
    while (true) {
      try {
        return tryPoll();
      } catch (NoJournalSlotException e) {
        WaitPoint.nap(Long.MAX_VALUE);
      }
    }
  }

  public byte @Nullable [] poll(long nanos) throws InterruptedException {
    while (true) {
      try {
        byte[] message = tryPoll();
        if (message != null || nanos <= 0) {
          return message;
        }
        nanos = messages.await(checkForMessage, 0, nanos);
      } catch (NoJournalSlotException e) {
        if (nanos <= 0) {
          return null;
        }
        nanos = Shortages.napWithin(nanos);
        Interrupts.check();
      }
    }
  }

  /**
   * Returns 0 if the FIFO is empty, and also if no journal slot is free. The handler is an {@link
   * InPlaceHandler} or a {@link MessageHandler}, as the flag says, since one object can be both.
   */
  public int drain(Object handler, boolean isInPlace, int limit) {
    try {
      return tryDrain(handler, isInPlace, limit);
    } catch (NoJournalSlotException e) {
      return 0;
    }
  }

  public int drain(Object handler, boolean isInPlace, int limit, long nanos)
      throws InterruptedException {
    int naps = 0;
    while (true) {
      try {
        int acknowledged = tryDrain(handler, isInPlace, limit);
        if (acknowledged > 0 || limit == 0 || nanos <= 0) {
          return acknowledged;
        }
        naps = 0;
        nanos = messages.await(checkForMessage, 0, nanos);
      } catch (NoJournalSlotException e) {
        if (nanos <= 0) {
          return 0;
        }
        nanos = shortages.nap(Status.BUSY, naps++, nanos);
        Interrupts.check();
      }
    }
  }

  /** Returns 0 only if the FIFO is empty, so it waits for a journal slot as long as that takes. */
  int drainUnlessEmpty(MessageHandler handler, int limit) {
    int naps = 0;
    while (true) {
      try {
        return tryDrain(handler, false, limit);
      } catch (NoJournalSlotException e) {
        shortages.nap(Status.BUSY, naps++, Long.MAX_VALUE);
      }
    }
  }

  public long size() {
    return call(NativeFifos::size);
  }

  public long clear() {
    return call(NativeFifos::clear);
  }

  public void forgetHandlers() {
    batches.forgetHandlers();
  }

  public int attempt() {
    return handover.attempt();
  }

  /** The copier shares the workspaces of drains. */
  FifoCopier newCopier() {
    return new FifoCopier(handle, batches);
  }

  private long call(LongUnaryOperator nativeCall) {
    handle.hold();
    try {
      long result = nativeCall.applyAsLong(handle.address);
      handle.check(statusOf(result));
      return numberOf(result);
    } finally {
      handle.drop();
    }
  }

  /** A message is acknowledged only once its array exists, so that a full heap cannot lose it. */
  private byte @Nullable [] tryPoll() throws NoJournalSlotException {
    Workspace workspace = calls.enter();
    try {
      byte[] array = workspace.likelyArray();
      int ready = array == null ? NativeFifos.NO_ARRAY : array.length;
      long result =
          workspace.expectsLongMessage()
              ? NativeFifos.DECLINED
              : NativeFifos.pollFast(handle.address, workspace.address, ready);
      if (result == NativeFifos.DECLINED) {
        result =
            NativeFifos.poll(handle.address, workspace.address, ShortCalls.STAGED_BYTES, ready);
      }
      if (array != null && statusOf(result) == Status.OK) {
        workspace.setSpare(null);
        workspace.bytes.get(0, array);
        return array;
      }
      if (statusOf(result) == NativeFifos.HELD) {
        return acknowledgeHeld(result, workspace, null);
      }
      workspace.setSpare(array);
      return pollLong(result, workspace);
    } finally {
      calls.leave(workspace);
    }
  }

  /** Continues after a poll that took nothing, by retrying with an array that is long enough. */
  private byte @Nullable [] pollLong(long refusal, Workspace workspace)
      throws NoJournalSlotException {
    long result = refusal;
    while (statusOf(result) == Status.TOO_LARGE) {
      byte[] array = new byte[NativeFifos.lengthOf(result)];
      workspace.noteLength(array.length);
      result = NativeFifos.pollArray(handle.address, array);
      if (statusOf(result) == Status.OK) {
        return array;
      }
      if (statusOf(result) == NativeFifos.HELD) { // a contender took that one, and this is shorter
        return acknowledgeHeld(result, workspace, array);
      }
    }
    throwUnlessEmpty(statusOf(result));
    return null;
  }

  /**
   * Acknowledges and returns a held message, which has been copied to {@code longer}, or to the
   * workspace if that is null. If this throws, the message returns to the FIFO.
   */
  private byte[] acknowledgeHeld(long held, Workspace workspace, byte @Nullable [] longer) {
    int counter = NativeFifos.heldCounterOf(held);
    byte[] message;
    int status;
    try {
      message = new byte[NativeFifos.lengthOf(held)];
      if (longer == null) {
        workspace.bytes.get(0, message);
      } else {
        System.arraycopy(longer, 0, message, 0, message.length);
      }
      workspace.noteLength(message.length);
      INT.setRelease(journal, counter, 1); // HANDLED_FIRST
    } finally {
      status = FastPaths.releaseOne(handle.address, counter, NativeFifos.lengthOf(held));
    }
    handle.check(status);
    return message;
  }

  private int tryDrain(Object handler, boolean isInPlace, int limit) throws NoJournalSlotException {
    handle.hold();
    try {
      Workspace workspace = batches.acquire();
      try {
        return drainBatches(
            isInPlace
                ? (InPlaceHandler) handler
                : workspace.adapter.adapt((MessageHandler) handler),
            limit,
            workspace);
      } finally {
        workspace.adapter.release();
        workspace.release();
      }
    } finally {
      handle.drop();
    }
  }

  private int drainBatches(InPlaceHandler handler, int limit, Workspace workspace)
      throws NoJournalSlotException {
    RelayHandler relay = workspace.adapter.relay();
    LongBatch longBatch = relay != null ? longBatchOf(workspace) : null;
    int acknowledged = 0;
    while (acknowledged < limit) {
      long taken = takeAnyLength(limit - acknowledged, workspace);
      if (statusOf(taken) != Status.OK) {
        if (acknowledged == 0) { // otherwise the next call reports it
          throwUnlessEmpty(statusOf(taken));
        }
        break;
      }
      acknowledged +=
          relay == null || longBatch == null
              ? handover.deliver(handler, workspace, taken)
              : longBatch.deliver(relay, taken, limit - acknowledged);
      if (!NativeFifos.leftMoreWaiting(taken)) {
        break;
      }
    }
    return acknowledged;
  }

  private LongBatch longBatchOf(Workspace workspace) {
    if (workspace.longBatch == null) {
      workspace.longBatch = new LongBatch(this, handover, workspace);
    }
    return workspace.longBatch;
  }

  long takeAnyLength(int limit, Workspace workspace) {
    while (true) {
      long taken = take(limit, workspace);
      if (statusOf(taken) != Status.TOO_LARGE) {
        return taken;
      }
      workspace.ensureSize(Workspace.recordBytes((int) numberOf(taken)));
    }
  }

  private long take(int limit, Workspace workspace) {
    if (!workspace.expectsLongMessage() && (limit == 1 || !workspace.expectsBatch())) {
      long taken = NativeFifos.takeFast(handle.address, workspace.address, limit);
      if (taken != NativeFifos.DECLINED) {
        return taken;
      }
    }
    long taken =
        NativeFifos.take(handle.address, limit, workspace.address, workspace.bytes.capacity());
    if (statusOf(taken) == Status.OK) {
      workspace.noteBatch(NativeFifos.countOf(taken));
    } else {
      workspace.noteNoBatch();
    }
    return taken;
  }

  private void throwUnlessEmpty(int status) throws NoJournalSlotException {
    if (status == Status.BUSY) {
      throw NoJournalSlotException.INSTANCE;
    }
    if (status != Status.EMPTY) {
      throw handle.failure(status);
    }
  }
}

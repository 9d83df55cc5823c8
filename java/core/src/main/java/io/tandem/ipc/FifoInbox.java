package io.tandem.ipc;

import static io.tandem.internal.jni.NativeFifos.numberOf;
import static io.tandem.internal.jni.NativeFifos.statusOf;
import static io.tandem.internal.memory.Words.INT;
import static io.tandem.ipc.Workspace.RECORD_HEADER_BYTES;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.views.Patience;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The receiving half of a {@link Fifo}. */
final class FifoInbox {
  /** The file up to the end of its lanes, in which a drain counts its finished messages. */
  static final int JOURNAL_BYTES = 553_472;

  /** Stands for "every lane is taken", which is not "empty". */
  private static final byte[] NO_LANE = new byte[0];

  private final QueueHandle handle;
  private final ShortCalls calls;
  private final Workspaces batches = new Workspaces(NativeFifos.MAX_BATCH_BYTES);
  private final ByteBuffer journal;
  private final HandlerSorter handlers = new HandlerSorter();
  private final Doorbell messages;

  FifoInbox(QueueHandle handle, ShortCalls calls) {
    this.handle = handle;
    this.calls = calls;
    journal = handle.mapping.view(0, JOURNAL_BYTES);
    messages =
        new Doorbell(
            handle, NativeQueues.MESSAGES_BELL, unused -> NativeFifos.hasMessages(handle.address));
  }

  byte @Nullable [] poll() {
    byte[] message = tryPoll();
    for (; message == NO_LANE; message = tryPoll()) {
      Doorbell.nap(Long.MAX_VALUE);
    }
    return message;
  }

  byte @Nullable [] poll(long nanos) throws InterruptedException {
    byte[] message = tryPoll();
    for (; message == null || message == NO_LANE; message = tryPoll()) {
      if (nanos <= 0) {
        return null;
      }
      nanos = messages.await(message == null ? Status.EMPTY : Status.BUSY, 0, nanos);
    }
    return message;
  }

  private byte @Nullable [] tryPoll() {
    Workspace workspace = calls.enter();
    try {
      long result = NativeFifos.poll(handle.address, workspace.address, ShortCalls.STAGED_BYTES);
      if (statusOf(result) == Status.OK) {
        byte[] message = new byte[(int) numberOf(result)];
        workspace.bytes.get(0, message);
        return message;
      }
      // A long message's array is made first, so that it stays in the queue if the heap is full.
      while (statusOf(result) == Status.TOO_LARGE) {
        byte[] array = new byte[(int) numberOf(result)];
        result = NativeFifos.pollArray(handle.address, array);
        if (statusOf(result) == Status.OK) {
          int length = (int) numberOf(result);
          return length == array.length ? array : Arrays.copyOf(array, length);
        }
      }
      return checkNothingTaken(result) == Status.BUSY ? NO_LANE : null;
    } finally {
      calls.leave(workspace);
    }
  }

  int drain(MessageHandler handler, int limit, long nanos) throws InterruptedException {
    int outcome = tryDrain(handler, limit);
    for (; outcome < 0 && nanos > 0; outcome = tryDrain(handler, limit)) {
      nanos = messages.await(-outcome, 0, nanos);
    }
    return Math.max(outcome, 0);
  }

  /** Returns how many messages were finished, or minus the status if none could be taken. */
  int tryDrain(MessageHandler handler, int limit) {
    handle.hold();
    try {
      Workspace workspace = batches.acquire();
      try {
        return drainBatches(handler, limit, workspace);
      } finally {
        workspace.release();
      }
    } finally {
      handle.drop();
    }
  }

  private int drainBatches(MessageHandler handler, int limit, Workspace workspace) {
    int finished = 0;
    while (finished < limit) {
      long taken =
          NativeFifos.take(
              handle.address, limit - finished, workspace.address, workspace.bytes.capacity());
      if (statusOf(taken) == Status.TOO_LARGE) {
        workspace.ensureSize(Workspace.recordBytes((int) numberOf(taken)));
        continue;
      }
      if (statusOf(taken) != Status.OK) {
        return finished > 0 ? finished : -checkNothingTaken(taken); // the next call meets it again
      }
      int status;
      try {
        finished += handOver(handler, workspace, taken);
      } finally {
        status = NativeFifos.release(handle.address, NativeFifos.counterOf(taken));
      }
      handle.check(status);
      if (!NativeFifos.leftMoreWaiting(taken)) {
        break;
      }
    }
    return finished;
  }

  private int handOver(MessageHandler handler, Workspace workspace, long taken) {
    int counter = NativeFifos.counterOf(taken);
    BatchHandler batchHandler = handlers.asBatchHandler(handler);
    int handled = 0;
    int record = 0;
    do {
      int length = workspace.bytes.getInt(record);
      handler.onMessage(Messages.frame(workspace.readOnly, record + RECORD_HEADER_BYTES, length));
      record += Workspace.recordBytes(length);
      handled++;
      if (batchHandler == null) {
        // Release: a kill must not find a message finished before it is.
        INT.setRelease(journal, counter, handled);
      }
    } while (handled < NativeFifos.countOf(taken) && !handle.isClosed());
    if (batchHandler != null) {
      batchHandler.onBatchEnd();
      INT.setRelease(journal, counter, handled);
    }
    return handled;
  }

  /** Returns copies of the messages that were waiting at one moment, first to last. */
  List<byte[]> snapshot() {
    List<byte[]> pieces = new ArrayList<>();
    for (Patience patience = new Patience(); !tryCopy(pieces); patience.awaitNextTry()) {
      pieces.clear();
    }
    // Only now are they cut up, since a receiver spoils a copy for as long as it is being made.
    List<byte[]> copies = new ArrayList<>();
    for (byte[] piece : pieces) {
      ByteBuffer records = ByteBuffer.wrap(piece).order(ByteOrder.nativeOrder());
      for (int record = 0; record < piece.length; ) {
        int length = records.getInt(record);
        int payload = record + RECORD_HEADER_BYTES;
        copies.add(Arrays.copyOfRange(piece, payload, payload + length));
        record += Workspace.recordBytes(length);
      }
    }
    return copies;
  }

  private boolean tryCopy(List<byte[]> pieces) {
    handle.hold();
    try {
      Workspace workspace = batches.acquire();
      try {
        return copyPieces(pieces, workspace);
      } finally {
        workspace.release();
      }
    } finally {
      handle.drop();
    }
  }

  private boolean copyPieces(List<byte[]> pieces, Workspace workspace) {
    long[] cursor = new long[NativeFifos.CURSOR_LONGS];
    while (true) {
      long result =
          NativeFifos.copyPiece(
              handle.address, cursor, workspace.address, workspace.bytes.capacity());
      handle.checkOpen(); // the zero pages that a close leaves look empty
      switch (statusOf(result)) {
        case Status.OK -> {
          byte[] piece = new byte[(int) numberOf(result)];
          workspace.bytes.get(0, piece);
          pieces.add(piece);
        }
        case Status.TOO_LARGE -> workspace.ensureSize((int) numberOf(result));
        case Status.EMPTY, Status.MISMATCH -> {
          return statusOf(result) == Status.EMPTY;
        }
        default -> throw handle.failure(statusOf(result));
      }
    }
  }

  private int checkNothingTaken(long result) {
    int status = statusOf(result);
    if (status != Status.EMPTY && status != Status.BUSY) {
      throw handle.failure(status);
    }
    return status;
  }
}

package io.tandem.internal.fifo;

import static io.tandem.internal.fifo.Workspace.RECORD_HEADER_BYTES;
import static io.tandem.internal.memory.Words.INT;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.Status;
import io.tandem.internal.messages.ReceivedMessage;
import io.tandem.internal.queue.DeadLetters;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.InPlaceHandler;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Passes a batch to a handler, and records its progress in the batch's journal slot. */
public final class Handover {
  /** The offset of a journal slot's {@code in_hand} (BLAMED) from its {@code acknowledged}. */
  public static final int IN_HAND_AFTER_COUNTER = 2096;

  private static final int FIRST_UNACKNOWLEDGED = 0;
  private static final int WHOLE_BATCH = -1;

  private final QueueHandle handle;
  private final ByteBuffer journal;

  /** Has only the threads whose batch has failed messages, so other batches pay almost nothing. */
  private final Map<Thread, Attempt> attempts = new ConcurrentHashMap<>();

  private static final class Attempt {
    int number;
  }

  Handover(QueueHandle handle, ByteBuffer journal) {
    this.handle = handle;
    this.journal = journal;
  }

  int attempt() {
    Attempt own = attempts.get(Thread.currentThread());
    return own != null ? own.number : 1;
  }

  /** Acknowledges the first messages of a held batch, even if its handler goes on to throw. */
  void acknowledge(long taken, int count) {
    INT.setRelease(journal, NativeFifos.counterOf(taken), count); // HANDLED_FIRST
  }

  /** Ensures that a later failure of a held batch is counted against none of its messages. */
  void blameNothing(long taken) {
    noteInHand(NativeFifos.counterOf(taken), WHOLE_BATCH);
  }

  /** Returns how many it acknowledged. Whatever happens, it releases the batch. */
  int deliver(InPlaceHandler handler, Workspace workspace, long taken) {
    int counter = NativeFifos.counterOf(taken);
    int firstLength = workspace.bytes.getInt(0); // a long batch reuses the workspace
    int handled;
    try {
      handled =
          NativeFifos.hasFailures(taken) || attempts.containsKey(Thread.currentThread())
              ? handOverWithAttempts(handler, workspace, taken)
              : handOver(handler, workspace, taken, null);
    } catch (Throwable failure) {
      int status = NativeFifos.fail(handle.address, counter);
      if (status != Status.OK) {
        failure.addSuppressed(handle.failure(status));
      }
      throw failure;
    }
    handle.check(
        NativeFifos.countOf(taken) == 1
            ? FastPaths.releaseOne(handle.address, counter, firstLength)
            : NativeFifos.release(handle.address, counter));
    return handled;
  }

  /** Restores the thread's previous attempt afterwards, since drains may be nested. */
  private int handOverWithAttempts(InPlaceHandler handler, Workspace workspace, long taken) {
    Thread thread = Thread.currentThread();
    Attempt own = new Attempt();
    Attempt outer = attempts.put(thread, own);
    try {
      return handOver(handler, workspace, taken, own);
    } finally {
      if (outer != null) {
        attempts.put(thread, outer);
      } else {
        attempts.remove(thread);
      }
    }
  }

  private int handOver(
      InPlaceHandler handler, Workspace workspace, long taken, @Nullable Attempt attempt) {
    int counter = NativeFifos.counterOf(taken);
    BatchHandler batchHandler = workspace.adapter.batchHandler();
    Shortages.noteHolder(journal, counter);
    // Locals, since each fence in the loop would have the fields loaded again.
    ByteBuffer records = workspace.bytes;
    ReceivedMessage message = workspace.message;
    int count = NativeFifos.countOf(taken);
    int handled = 0;
    int record = 0;
    do {
      int length = records.getInt(record);
      if (attempt != null) {
        attempt.number = DeadLetters.attemptAfter(records.getInt(record + Integer.BYTES));
      }
      if (batchHandler != null) {
        noteInHand(counter, handled + 1);
      }
      message.show(record + RECORD_HEADER_BYTES, length); // the C library has checked the length
      try {
        handler.onMessage(message);
      } finally {
        message.end();
      }
      record += Workspace.recordBytes(length);
      handled++;
      if (batchHandler == null) {
        // Release, for HANDLED_FIRST.
        INT.setRelease(journal, counter, handled);
      }
    } while (handled < count && !handle.isClosed());
    if (batchHandler != null) {
      endBatch(batchHandler, counter, handled);
    }
    return handled;
  }

  /** A failure here is counted against a message only if it is alone in its batch. */
  private void endBatch(BatchHandler handler, int counter, int handled) {
    if (handled > 1) {
      noteInHand(counter, WHOLE_BATCH);
    }
    handler.onBatchEnd();
    INT.setRelease(journal, counter, handled); // HANDLED_FIRST
    noteInHand(counter, FIRST_UNACKNOWLEDGED);
  }

  /** Only program order matters to a recoverer, and HotSpot moves nothing across a fence. */
  private void noteInHand(int counter, int inHand) {
    INT.setRelease(journal, counter + IN_HAND_AFTER_COUNTER, inHand);
    VarHandle.acquireFence();
  }
}

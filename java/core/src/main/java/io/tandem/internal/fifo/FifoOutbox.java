package io.tandem.internal.fifo;

import static io.tandem.internal.fifo.ShortCalls.STAGED_BYTES;
import static io.tandem.internal.fifo.Workspace.RECORD_HEADER_BYTES;
import static io.tandem.internal.messages.Messages.consume;
import static io.tandem.internal.messages.Messages.copy;
import static io.tandem.internal.messages.Messages.lengthOf;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.WaitPoint;
import java.nio.ByteBuffer;
import java.util.Objects;

/** The sending half of a FIFO. {@link Messages} says what a message is. */
public final class FifoOutbox {
  private final QueueHandle handle;
  private final ShortCalls calls;
  private final RoomWait room;

  public FifoOutbox(QueueHandle handle, ShortCalls calls) {
    this.handle = handle;
    this.calls = calls;
    room = new RoomWait(handle, this::tryOffer);
  }

  public boolean offer(Object message, boolean atFront) {
    int status = tryOffer(message, atFront);
    // "Every journal slot is taken" is not "full".
    for (; status == Status.BUSY; status = tryOffer(message, atFront)) {
      WaitPoint.nap(Long.MAX_VALUE);
    }
    return status == Status.OK;
  }

  public boolean offer(Object message, boolean atFront, long nanos) throws InterruptedException {
    if (nanos <= 0) {
      return tryOffer(message, atFront) == Status.OK;
    }
    handle.checkLength(lengthOf(message));
    return (!room.hasReservation() && tryOffer(message, atFront) == Status.OK)
        || room.offerFairly(message, atFront, nanos);
  }

  public int offerBatch(Object[] messages, int offset, int count) {
    handle.checkOpen();
    for (int i = offset; i < offset + count; i++) {
      handle.checkLength(lengthOf(messages[i]));
    }
    int sent = 0;
    while (sent < count) {
      int step = offerSome(messages, offset + sent, count - sent);
      if (step == 0 && !offer(messages[offset + sent], false)) {
        break;
      }
      sent += Math.max(step, 1);
    }
    return sent;
  }

  /** Sends a run of short messages with one native call. If that fails, it returns 0. */
  private int offerSome(Object[] messages, int offset, int count) {
    Workspace workspace = calls.enterShared();
    try {
      workspace.ensureSize(NativeFifos.MAX_BATCH_BYTES);
      int staged =
          stage(
              messages, offset, Math.min(count, NativeFifos.MAX_STAGED_MESSAGES), workspace.bytes);
      long result =
          staged == 0 ? 0 : NativeFifos.offerRecords(handle.address, workspace.address, staged);
      int sent = (int) NativeFifos.numberOf(result);
      for (int i = offset; i < offset + sent; i++) {
        consume(messages[i]);
      }
      return sent;
    } finally {
      calls.leave(workspace);
    }
  }

  private int stage(Object[] messages, int offset, int count, ByteBuffer records) {
    int used = 0;
    for (int staged = 0; staged < count; staged++) {
      Object message = messages[offset + staged];
      int length = lengthOf(message);
      // The C library trusts this length, and the caller's array may have changed since the check.
      handle.checkLength(length);
      if (used + Workspace.recordBytes(length) > NativeFifos.MAX_BATCH_BYTES) {
        return staged;
      }
      records.putInt(used, length);
      copy(message, length, records, used + RECORD_HEADER_BYTES);
      used += Workspace.recordBytes(length);
    }
    return count;
  }

  /** Returns OK, FULL, or a status for a shortage of journal slots or cells. */
  private int tryOffer(Object message, boolean atFront) {
    int length = lengthOf(message);
    handle.checkLength(length);
    Workspace workspace = length <= STAGED_BYTES ? calls.enter() : calls.enterShared();
    int status;
    try {
      status =
          length <= NativeFifos.FAST_PATH_BYTES && !atFront
              ? offerFast(message, length, workspace)
              : NativeFifos.DECLINED;
      if (status == NativeFifos.DECLINED) {
        status = offerAny(message, length, atFront, workspace);
      }
    } finally {
      calls.leave(workspace);
    }
    if (status == Status.OK) {
      consume(message);
    } else if (status != Status.FULL && !Status.isShortage(status)) {
      throw handle.failure(status);
    }
    return status;
  }

  private int offerFast(Object message, int length, Workspace workspace) {
    if (message instanceof byte[] array && FastPaths.fitsInWords(array)) {
      return FastPaths.offerWords(handle.address, array);
    }
    copy(message, length, workspace.bytes, 0);
    return NativeFifos.offerFast(handle.address, workspace.address, length);
  }

  private int offerAny(Object message, int length, boolean atFront, Workspace workspace) {
    if (length > STAGED_BYTES) {
      return offerLong(message, length, atFront, workspace);
    }
    copy(message, length, workspace.bytes, 0);
    return NativeFifos.offer(handle.address, workspace.address, length, atFront);
  }

  private int offerLong(Object message, int length, boolean atFront, Workspace workspace) {
    if (message instanceof byte[] array) {
      return NativeFifos.offerArray(handle.address, array, 0, length, atFront);
    }
    ByteBuffer buffer = (ByteBuffer) message;
    if (buffer.hasArray()) {
      int start = buffer.arrayOffset() + buffer.position();
      Objects.checkFromIndexSize(start, length, buffer.array().length);
      return NativeFifos.offerArray(handle.address, buffer.array(), start, length, atFront);
    }
    workspace.ensureSize(length);
    copy(buffer, length, workspace.bytes, 0);
    return NativeFifos.offer(handle.address, workspace.address, length, atFront);
  }
}

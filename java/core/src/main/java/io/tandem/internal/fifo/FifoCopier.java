package io.tandem.internal.fifo;

import static io.tandem.internal.fifo.Workspace.RECORD_HEADER_BYTES;
import static io.tandem.internal.jni.NativeFifos.numberOf;
import static io.tandem.internal.jni.NativeFifos.statusOf;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.views.SnapshotRetries;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Copies a FIFO's messages, and leaves them there. */
final class FifoCopier {
  private final QueueHandle handle;
  private final Workspaces batches;

  FifoCopier(QueueHandle handle, Workspaces batches) {
    this.handle = handle;
    this.batches = batches;
  }

  /** Returns a copy of the first message, or null. */
  byte @Nullable [] peek() {
    handle.hold();
    try {
      byte[] array = new byte[0];
      long result = NativeFifos.peek(handle.address, array);
      while (statusOf(result) == Status.TOO_LARGE) {
        // It at least doubles, since a longer message may be first by the next try.
        array = new byte[Math.max((int) numberOf(result), 2 * array.length)];
        result = NativeFifos.peek(handle.address, array);
      }
      if (statusOf(result) == Status.EMPTY) {
        return null;
      }
      handle.check(statusOf(result));
      int length = (int) numberOf(result);
      return length == array.length ? array : Arrays.copyOf(array, length);
    } finally {
      handle.drop();
    }
  }

  /** Returns copies of the messages that were waiting at one moment, first to last. */
  List<byte[]> snapshot() {
    List<byte[]> pieces = new ArrayList<>();
    for (SnapshotRetries retries = new SnapshotRetries();
        !tryCopy(pieces);
        retries.awaitNextTry()) {
      pieces.clear();
    }
    // Split the pieces only now, since any receive during the copy would have invalidated it.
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
}

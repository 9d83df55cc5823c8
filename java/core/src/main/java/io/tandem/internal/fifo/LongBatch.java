package io.tandem.internal.fifo;

import static io.tandem.internal.jni.NativeFifos.statusOf;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.Status;
import io.tandem.internal.messages.Relays;
import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.RelayHandler;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Presents the batches of several journal slots, its parts, to a relay as one batch. Each part
 * takes the next in its {@code onBatchEnd}, so all are still held when the last one ends the
 * relay's batch. A failure returns them newest first, as a recovery does (NEWEST_FIRST), which
 * keeps them in order.
 */
final class LongBatch implements BatchHandler {
  /** A quarter of the receivers' journal slots. */
  private static final int MOST_PARTS = 32;

  private final FifoInbox inbox;
  private final Handover handover;
  private final Workspace workspace;

  private @Nullable RelayHandler relay;
  private int limit;
  private int parts;
  private long newestPart;
  private int handled;
  private int handledInNewest;

  /** Whether the relay has confirmed all that it has handled. */
  private boolean isConfirmed;

  LongBatch(FifoInbox inbox, Handover handover, Workspace workspace) {
    this.inbox = inbox;
    this.handover = handover;
    this.workspace = workspace;
  }

  /** As {@link Handover#deliver}, for a first part and those that follow it within the limit. */
  int deliver(RelayHandler relay, long firstPart, int limit) {
    this.relay = relay;
    workspace.adapter.redirect(this);
    this.limit = limit;
    parts = 0;
    handled = 0;
    isConfirmed = false;
    try {
      deliverPart(firstPart);
      return handled;
    } finally {
      this.relay = null;
    }
  }

  private void deliverPart(long part) {
    parts++;
    newestPart = part;
    handledInNewest = 0;
    handover.deliver(workspace.adapter, workspace, part);
  }

  @Override
  public void onMessage(ByteBuffer message) {
    try {
      if (handled == 0) {
        relay().onBatchStart(0);
      }
      relay().onMessage(message);
    } catch (Throwable failure) {
      if (handled > 0 && Relays.tryToEnd(relay(), failure)) {
        isConfirmed = true;
        handover.acknowledge(newestPart, handledInNewest);
      }
      throw failure;
    }
    handled++;
    handledInNewest++;
  }

  @Override
  public void onBatchEnd() {
    long part = newestPart;
    int count = handledInNewest;
    if (handled > 1) {
      handover.blameNothing(part);
    }
    try {
      if (!tryToExtend()) {
        relay().onBatchEnd();
        isConfirmed = true;
      }
    } finally {
      if (isConfirmed) {
        handover.acknowledge(part, count);
      }
    }
  }

  /** Messages that have failed before may have to come singly, so they end a batch. */
  private boolean tryToExtend() {
    if (parts == MOST_PARTS
        || handled == limit
        || handledInNewest < NativeFifos.countOf(newestPart) // the FIFO is closed
        || !NativeFifos.leftMoreWaiting(newestPart)
        || NativeFifos.hasFailures(newestPart)) {
      return false;
    }
    long next = inbox.takeAnyLength(limit - handled, workspace);
    if (statusOf(next) != Status.OK) {
      return false; // the next drain reports any error
    }
    handover.blameNothing(newestPart);
    deliverPart(next);
    return true;
  }

  private RelayHandler relay() {
    return Objects.requireNonNull(relay);
  }
}

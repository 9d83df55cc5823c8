package io.tandem.internal.records;

import io.tandem.internal.queue.CallFlag;
import io.tandem.internal.queue.QueueHandle;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Keeps a close from freeing a receiver's handle under its drain. If a handler is running, the
 * close returns, and the drain frees the handle when it ends.
 */
final class DrainGuard extends CallFlag {
  private final QueueHandle handle;

  /** Set by a close that leaves the opener's hold for the drain to drop. */
  private final AtomicBoolean isDropOwed = new AtomicBoolean();

  DrainGuard(QueueHandle handle) {
    this.handle = handle;
  }

  /** If it returns, {@link #leave} must follow. */
  void enter() {
    if (state() != IDLE) {
      handle.checkOpen();
      throw new IllegalStateException("a handler cannot receive from the receiver that called it");
    }
    enterOwned();
    if (handle.isClosed()) {
      leave();
      throw handle.closedFailure();
    }
  }

  void beforeHandler() {
    moveTo(IN_HANDLER);
  }

  void leave() {
    moveTo(IDLE);
    if (handle.isClosed()) {
      dropIfOwed();
    }
    Reference.reachabilityFence(handle);
  }

  /** Any thread may call it. */
  void close() {
    if (!handle.shutDown()) {
      return;
    }
    fenceCallers();
    if (awaitLeavingLibrary()) {
      handle.drop();
      return;
    }
    isDropOwed.set(true);
    if (state() != IN_HANDLER) {
      dropIfOwed();
    }
  }

  private void dropIfOwed() {
    VarHandle.fullFence(); // after the store of the flag, so that the close sees it or is seen
    if (isDropOwed.getAndSet(false)) {
      handle.drop();
    }
  }
}

package io.tandem.internal.records;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.Doorbell;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Keeps a close from freeing a receiver's handle under its drain, as a hold would, but with no
 * atomic update. The drain writes {@link #stage} and then reads the closed flag. The close writes
 * the flag, fences the draining thread from afar, and then reads the stage. So one sees the other.
 */
final class DrainGuard {
  private static final int IDLE = 0;
  private static final int IN_LIBRARY = 1;
  private static final int IN_HANDLER = 2;

  private static final long LEAVING_NANOS = 20_000;

  private final QueueHandle handle;

  /** Set by a close that leaves the opener's hold for the drain to drop. */
  private final AtomicBoolean isDropOwed = new AtomicBoolean();

  /** Plain, and ordered by fences, which on x86-64 only restrain the compiler. */
  private int stage;

  DrainGuard(QueueHandle handle) {
    this.handle = handle;
  }

  /** If it returns, {@link #leave} must follow. */
  void enter() {
    if (stage != IDLE) {
      handle.checkOpen();
      throw new IllegalStateException("a handler cannot receive from the receiver that called it");
    }
    if (isClosedAfterMoveTo(IN_LIBRARY)) {
      leave();
      throw handle.closedFailure();
    }
  }

  /** A close waits for the library, but not for the user's code, which may be what called it. */
  void beforeHandler() {
    stage = IN_HANDLER;
    VarHandle.releaseFence(); // or the store could sink below a handler that never returns
  }

  void leave() {
    VarHandle.releaseFence(); // the drain is done with the mapping
    if (isClosedAfterMoveTo(IDLE)) {
      dropIfOwed();
    }
    Reference.reachabilityFence(handle);
  }

  private boolean isClosedAfterMoveTo(int next) {
    stage = next;
    if (handle.needsOwnFence) {
      VarHandle.fullFence();
    }
    VarHandle.acquireFence(); // HotSpot moves nothing across a fence
    return handle.isClosed();
  }

  /** Any thread may call it. */
  void close() {
    if (!handle.shutDown()) {
      return;
    }
    if (!handle.needsOwnFence && !NativeQueues.fenceOtherThreads()) {
      Doorbell.nap(Long.MAX_VALUE); // the kernel has refused, but stores are out after a nap
    }
    int seen;
    while ((seen = freshStage()) == IN_LIBRARY) {
      Doorbell.nap(LEAVING_NANOS);
    }
    if (seen == IDLE) {
      handle.drop();
      return;
    }
    isDropOwed.set(true);
    if (freshStage() != IN_HANDLER) {
      dropIfOwed();
    }
  }

  private int freshStage() {
    VarHandle.fullFence(); // after the store of either flag
    int seen = stage;
    VarHandle.acquireFence(); // pairs with the release in leave
    return seen;
  }

  private void dropIfOwed() {
    VarHandle.fullFence(); // after the store of the stage
    if (isDropOwed.getAndSet(false)) {
      handle.drop();
    }
  }
}

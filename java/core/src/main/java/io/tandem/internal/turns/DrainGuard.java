package io.tandem.internal.turns;

import static io.tandem.internal.queue.CallFlag.IDLE;
import static io.tandem.internal.queue.CallFlag.IN_LIBRARY;

import io.tandem.internal.queue.CallFlag;
import io.tandem.internal.queue.QueueHandle;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A receiver's turns, during which a close must not free the handle. It is freed by the first
 * thread that finds it closed with no turn in progress.
 */
public final class DrainGuard {
  /** A close waits no longer for a handler, which may itself be waiting for the closing thread. */
  private static final long HANDLER_GRACE_NANOS = 250_000_000;

  private static final long POLL_NANOS = 50_000;

  private final QueueHandle handle;
  private final BiasedLock lock;
  private final AtomicBoolean isDropOwed = new AtomicBoolean();
  private volatile boolean hasDropped;

  public DrainGuard(QueueHandle handle, BiasedLock lock) {
    this.handle = handle;
    this.lock = lock;
  }

  /** As {@link BiasedLock#enter(int)}. If it returns, {@link #leave} must follow. */
  public Turn enter() {
    try {
      return lock.enter(IN_LIBRARY);
    } catch (RuntimeException refusal) {
      throw afterRefusal(refusal);
    }
  }

  public @Nullable Turn tryEnter() {
    try {
      return lock.tryEnter(IN_LIBRARY);
    } catch (RuntimeException refusal) {
      throw afterRefusal(refusal);
    }
  }

  public @Nullable Turn enter(long nanos) throws InterruptedException {
    try {
      return lock.enter(IN_LIBRARY, nanos);
    } catch (RuntimeException refusal) {
      throw afterRefusal(refusal);
    }
  }

  /** A refused call may have set a flag for a moment, and so have been taken for a turn. */
  private RuntimeException afterRefusal(RuntimeException refusal) {
    dropIfOwed();
    return refusal;
  }

  public void leave(Turn turn) {
    turn.release();
    CallFlag.orderBeforeReads();
    if (handle.isClosed()) {
      dropIfOwed();
    }
    Reference.reachabilityFence(handle);
  }

  /** Any thread may call it. The handle is free when it returns, unless a handler is running. */
  public void close() {
    if (handle.shutDown()) {
      lock.revoke();
      CallFlag.fenceCallers();
      isDropOwed.set(true);
      dropIfOwed();
    }
    if (!lock.isHeldByCurrentThread() && awaitDrop()) {
      handle.awaitFreed();
    }
  }

  private boolean awaitDrop() {
    for (long start = System.nanoTime(); !hasDropped; LockSupport.parkNanos(POLL_NANOS)) {
      if (lock.flag().isInUsersCode() && System.nanoTime() - start > HANDLER_GRACE_NANOS) {
        return false;
      }
    }
    return true;
  }

  private void dropIfOwed() {
    VarHandle.fullFence(); // after the store of the flag, so that the close sees it or is seen
    if (isDropOwed.get() && lock.flag().state() == IDLE && isDropOwed.getAndSet(false)) {
      hasDropped = true;
      handle.drop();
      lock.forgetThreads();
    }
  }
}

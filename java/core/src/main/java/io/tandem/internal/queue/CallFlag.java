package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeQueues;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;

/**
 * Tells a closing thread that a call is using the native handle. A hold would do the same, but
 * costs two atomic updates.
 *
 * <p>SEEN: a call writes its flag and then reads whether the handle is closed. A close marks the
 * handle, calls {@link #fenceCallers}, and then reads the flags. So one of the two sees the other.
 * As in an asymmetric Dekker lock, the close pays for both fences, with {@code membarrier}.
 */
public class CallFlag {
  protected static final int IDLE = 0;
  protected static final int IN_LIBRARY = 1;

  /** In the user's code, for which a close does not wait, since that may be what called it. */
  protected static final int IN_HANDLER = 2;

  private static final boolean HAS_MEMBARRIER = NativeQueues.enableProcessFences();
  private static final long POLL_NANOS = 10_000;
  private static final long STORE_DRAIN_NANOS = 1_000_000;
  private static final VarHandle STATE = MethodHandles.arrayElementVarHandle(int[].class);

  /** The middle of the array, whose other elements keep neighbours off its cache lines. */
  private static final int FLAG = 32;

  private final int[] padded = new int[2 * FLAG];

  protected CallFlag() {
    store(state()); // their first calls allocate, which must not wait until a message is taken
  }

  /** For a flag that threads share. The CAS is its own fence. */
  public final boolean tryEnterShared() {
    return state() == IDLE && STATE.compareAndSet(padded, FLAG, IDLE, IN_LIBRARY);
  }

  /** For the one thread that uses the flag. The caller then reads whether the handle is closed. */
  public final void enterOwned() {
    moveTo(IN_LIBRARY);
  }

  /** Release: the call is done with the handle, and with whatever else the flag guards. */
  public final void release() {
    store(IDLE);
  }

  /** Writes the flag before any later read (SEEN), and after all earlier work, as a release. */
  protected final void moveTo(int state) {
    store(state);
    if (!HAS_MEMBARRIER) {
      VarHandle.fullFence();
    }
    VarHandle.acquireFence(); // HotSpot moves nothing across a fence, and this one is free on x86
  }

  private void store(int state) {
    STATE.setRelease(padded, FLAG, state);
  }

  /** Volatile, so that it comes after the close's own writes and pairs with {@link #release}. */
  protected final int state() {
    return (int) STATE.getVolatile(padded, FLAG);
  }

  /** For a close, between marking the handle and reading the flags that threads own. */
  public static void fenceCallers() {
    if (HAS_MEMBARRIER && !NativeQueues.fenceProcess()) {
      LockSupport.parkNanos(STORE_DRAIN_NANOS); // the kernel has refused, but stores drain soon
    }
    VarHandle.fullFence();
  }

  /** Returns false if the call is in a handler, and true if there is no call. */
  public final boolean awaitLeavingLibrary() {
    int seen;
    while ((seen = state()) == IN_LIBRARY) {
      LockSupport.parkNanos(POLL_NANOS);
    }
    return seen == IDLE;
  }
}

package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeQueues;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;

/**
 * Tells other threads that a call is using a handle. A lock or a hold would do the same, but costs
 * atomic updates.
 *
 * <p>SEEN: a call writes its flag and then reads whether it may go on. A thread that closes the
 * handle, or wants a turn on it, forbids that, calls {@link #fenceCallers}, and then reads the
 * flag. So one of the two sees the other. As in an asymmetric Dekker lock, that thread pays for
 * both fences, with {@code membarrier}.
 */
public class CallFlag {
  public static final int IDLE = 0;
  public static final int IN_LIBRARY = 1;

  // These two are in the user's code, which may take any time.
  public static final int IN_HANDLER = 2;
  public static final int IN_CLAIM = 3;

  private static final boolean HAS_MEMBARRIER = NativeQueues.enableProcessFences();
  private static final long POLL_NANOS = 10_000;
  private static final long STORE_DRAIN_NANOS = 1_000_000;
  private static final VarHandle STATE = findState();

  /** The unused longs keep neighbours off its cache lines. HotSpot keeps longs in their order. */
  @SuppressWarnings("UnusedVariable")
  private long a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, aa, ab, ac, ad, ae;

  private long state;

  @SuppressWarnings("UnusedVariable")
  private long z0, z1, z2, z3, z4, z5, z6, z7, z8, z9, za, zb, zc, zd, ze;

  protected CallFlag() {}

  private static VarHandle findState() {
    try {
      return MethodHandles.lookup().findVarHandle(CallFlag.class, "state", long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("CallFlag has no state", e);
    }
  }

  /** For a flag that threads share. The CAS is its own fence. */
  public final boolean tryEnterShared() {
    return state == IDLE && STATE.compareAndSet(this, (long) IDLE, (long) IN_LIBRARY);
  }

  /** For the one thread that is using the flag. It writes the flag before any later read (SEEN). */
  public final void moveTo(int next) {
    state = next;
    orderBeforeReads();
  }

  /** Release: the call is done with the handle, and with whatever else the flag guards. */
  public void release() {
    VarHandle.releaseFence();
    state = IDLE;
  }

  /** The caller's half of SEEN. */
  public static void orderBeforeReads() {
    if (!HAS_MEMBARRIER) {
      VarHandle.fullFence();
    }
    VarHandle.acquireFence(); // HotSpot moves nothing across a fence, and this one is free on x86
  }

  /** A plain read, which is exact for the thread that wrote the flag last. */
  public final int plainState() {
    return (int) state;
  }

  /** Acquire, to pair with {@link #release}. */
  public final int state() {
    int seen = (int) state;
    VarHandle.acquireFence();
    return seen;
  }

  /** The other half of SEEN, between forbidding calls and reading the flags that threads own. */
  public static void fenceCallers() {
    if (HAS_MEMBARRIER && !NativeQueues.fenceProcess()) {
      // The kernel has refused, but stores drain soon. An interrupt may cut a park short.
      for (long start = System.nanoTime(); System.nanoTime() - start < STORE_DRAIN_NANOS; ) {
        LockSupport.parkNanos(STORE_DRAIN_NANOS);
      }
    }
    VarHandle.fullFence();
  }

  /** Returns once there is no call, or the call is in the user's code. */
  public final void awaitLeavingLibrary() {
    while (state() == IN_LIBRARY) {
      LockSupport.parkNanos(POLL_NANOS);
    }
  }
}

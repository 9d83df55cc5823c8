package io.tandem.realtime;

import io.tandem.internal.jni.NativeRealtime;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A platform thread of this JVM that uses helping locks. It stays in the list of lockers until its
 * kernel thread ends.
 *
 * <p>It is itself the reference to the thread, since each further load slows every call.
 */
final class Locker extends WeakReference<Thread> {
  static final long NO_REGION = 0;

  private static final VarHandle CALL = callHandle();

  private static final AtomicReference<Locker[]> ALL = new AtomicReference<>(new Locker[0]);

  /** Weak, so that a thread does not keep this class's loader. */
  private static final ThreadLocal<WeakReference<Locker>> CURRENT = new ThreadLocal<>();

  private final long asOwner = NativeRealtime.callerAsOwner();
  private volatile boolean isGivenUpOn;

  /** The number of the region in which it is making a call. */
  @SuppressWarnings("UnusedVariable") // reached through CALL
  private long call;

  @SuppressWarnings("UnusedVariable") // keeps the next locker's call off this one's cache line
  private long pad0, pad1, pad2, pad3, pad4, pad5, pad6;

  private Locker() {
    super(Thread.currentThread());
  }

  /** Allocates, the first time that a thread calls it. */
  static Locker current() {
    WeakReference<Locker> known = CURRENT.get();
    Locker locker = known == null ? null : known.get();
    return locker != null ? locker : listCaller();
  }

  private static Locker listCaller() {
    Locker caller = new Locker();
    ALL.updateAndGet(
        before -> {
          Locker[] kept = Arrays.stream(before).filter(Locker::exists).toArray(Locker[]::new);
          Locker[] after = Arrays.copyOf(kept, kept.length + 1);
          after[kept.length] = caller;
          return after;
        });
    CURRENT.set(new WeakReference<>(caller));
    return caller;
  }

  /**
   * Returns the locker that is this owner, if its Java thread has ended. {@link Thread#join}
   * returns a little before the kernel's thread ends, and only then are its locks free.
   */
  static @Nullable Locker endedOwner(long owner) {
    for (Locker locker : all()) {
      if (locker.asOwner == owner && !locker.isAlive() && !locker.isGivenUpOn) {
        return locker;
      }
    }
    return null;
  }

  /** Stops waiting for this thread to end. A native thread may detach from the JVM and live on. */
  void giveUpOn() {
    isGivenUpOn = true;
  }

  /** This is sure to see a call only after {@link NativeRealtime#fenceThreads}. */
  static boolean isAnyCallingIn(long region) {
    for (Locker locker : all()) {
      if ((long) CALL.getAcquire(locker) == region) {
        return true;
      }
    }
    return false;
  }

  /** Calls do not nest. */
  void beginCallIn(long region) {
    CALL.setOpaque(this, region);
  }

  void endCall() {
    CALL.setRelease(this, NO_REGION); // whoever sees this sees all that the call did
  }

  boolean isCurrent() {
    return get() == Thread.currentThread();
  }

  boolean isAlive() {
    Thread known = get();
    return known != null && known.isAlive();
  }

  private boolean exists() {
    return isAlive() || !NativeRealtime.isDead(asOwner);
  }

  private static Locker[] all() {
    return Objects.requireNonNull(ALL.get());
  }

  private static VarHandle callHandle() {
    try {
      return MethodHandles.lookup().findVarHandle(Locker.class, "call", long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Locker has no call", e);
    }
  }
}

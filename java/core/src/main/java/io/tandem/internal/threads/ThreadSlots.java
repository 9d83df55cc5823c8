package io.tandem.internal.threads;

import io.tandem.internal.jni.NativeDeques;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Gives threads slots of their own, in which a structure keeps their node caches and guards.
 *
 * <p>Unlike a ThreadLocal, this stays the same size under a million virtual threads, and the cache
 * of a thread that has ended passes to another. A thread that finds no slot works without a cache.
 */
public final class ThreadSlots {
  public static final int COUNT = NativeDeques.SLOTS;
  public static final int NONE = -1;

  private static final int PROBES = 4;
  private static final VarHandle OWNER = MethodHandles.arrayElementVarHandle(Object[].class);
  private static final Object NOBODY_EVER = new Object();

  private final @Nullable Object[] owners = new Object[COUNT];

  public int ofCurrentThread() {
    Thread thread = Thread.currentThread();
    int home = homeOf(thread);
    // A plain read: only this thread can have put itself there, and a live owner is never evicted.
    return owners[home] == thread ? home : search(thread, home);
  }

  /** Returns a thread's preferred slot, which it owns unless another took it first. */
  @SuppressWarnings("deprecation") // threadId is not in Java 17, and this is only a hash
  public static int homeOf(Thread thread) {
    return (int) thread.getId() & (COUNT - 1);
  }

  private int search(Thread thread, int home) {
    // A thread keeps its slot for life, even if one earlier in its probe sequence becomes free.
    for (int probe = 1; probe < PROBES; probe++) {
      int slot = (home + probe) & (COUNT - 1);
      if (owners[slot] == thread) {
        return slot;
      }
    }
    for (int probe = 0; probe < PROBES; probe++) {
      int slot = (home + probe) & (COUNT - 1);
      Object owner = OWNER.getAcquire(owners, slot);
      // All that a thread did happens before isAlive reports its end.
      boolean isVacant = owner == null || (owner instanceof Thread last && !last.isAlive());
      if (isVacant && OWNER.compareAndSet(owners, slot, owner, thread)) {
        return slot;
      }
    }
    return NONE;
  }

  /**
   * Drops the references to the threads, each of which keeps a class loader reachable even after it
   * has ended. No slot is given out again, since its last owner may still be using it.
   */
  public void close() {
    Arrays.fill(owners, NOBODY_EVER);
  }
}

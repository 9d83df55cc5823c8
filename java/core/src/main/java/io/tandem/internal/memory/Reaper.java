package io.tandem.internal.memory;

import io.tandem.internal.jni.NativePages;
import java.lang.ref.Cleaner;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import org.jspecify.annotations.Nullable;

/**
 * Frees native resources once their owners are unreachable.
 *
 * <p>A {@link Cleaner} is not used because its thread keeps every pending action reachable, and
 * with it the class loader and any owner in a static field, which would then never be freed. Here
 * only this class refers to the actions. {@link ReaperThread} runs them while something is open; at
 * other times, the next call of {@link #watch} does.
 */
public final class Reaper {
  private static final ReferenceQueue<Object> UNREACHABLE = new ReferenceQueue<>();

  /**
   * Held while an action runs, so that a thread that needs the addresses waits until they are free.
   */
  private static final Object REAPING = new Object();

  /** The head of a circular list, and its lock. Unlinking from the list does not allocate. */
  private static final Watch WATCHED = new Watch(null, () -> {});

  static {
    NativePages.onShortage(Reaper::reclaim);
  }

  private static final class Watch extends PhantomReference<Object> implements Cleaner.Cleanable {
    final Runnable action;
    Watch previous = this;
    Watch next = this;

    /** Links the watches whose owners one reclaim has found unreachable. */
    @Nullable Watch nextDue;

    Watch(@Nullable Object owner, Runnable action) {
      super(owner, UNREACHABLE);
      this.action = action;
    }

    void link() {
      synchronized (WATCHED) {
        previous = WATCHED;
        next = WATCHED.next;
        previous.next = this;
        next.previous = this;
      }
    }

    /** True for the one caller that must run the action. */
    boolean unlink() {
      synchronized (WATCHED) {
        boolean wasLinked = next != this;
        previous.next = next;
        next.previous = previous;
        previous = this;
        next = this;
        return wasLinked;
      }
    }

    @Override
    public void clean() {
      if (unlink()) {
        action.run();
      }
    }
  }

  private Reaper() {}

  /**
   * Registers an action to run once the owner is unreachable. The action must not refer to the
   * owner, or allocate. It runs at most once, and never if this method throws.
   */
  public static Cleaner.Cleanable watch(Object owner, Runnable action) {
    for (Reference<?> due; (due = UNREACHABLE.poll()) != null; ) {
      reap(due);
    }
    Watch watch = new Watch(owner, action);
    watch.link();
    Reference.reachabilityFence(owner);
    return watch;
  }

  /** Runs the next action. Returns false if no owner became unreachable within the timeout. */
  static boolean reapNext(long timeoutMillis) throws InterruptedException {
    Reference<?> due = UNREACHABLE.remove(timeoutMillis);
    if (due != null) {
      reap(due);
    }
    return due != null;
  }

  private static void reap(Reference<?> due) {
    synchronized (REAPING) {
      ((Watch) due).clean();
    }
  }

  /**
   * Collects garbage, and frees all that it can before it returns. Returns false if it freed
   * nothing.
   */
  static boolean reclaim() {
    synchronized (REAPING) {
      synchronized (WATCHED) {
        if (WATCHED.next == WATCHED) {
          return false;
        }
      }
      System.gc();
      Watch first = unlinkDue();
      for (Watch due = first; due != null; due = due.nextDue) {
        due.action.run();
      }
      return first != null;
    }
  }

  /**
   * Scans the list, because the JVM fills the reference queue only some time after a collection.
   */
  private static @Nullable Watch unlinkDue() {
    Watch first = null;
    synchronized (WATCHED) {
      for (Watch watch = WATCHED.next, next; watch != WATCHED; watch = next) {
        next = watch.next;
        if (watch.refersTo(null) && watch.unlink()) {
          watch.nextDue = first;
          first = watch;
        }
      }
    }
    return first;
  }
}

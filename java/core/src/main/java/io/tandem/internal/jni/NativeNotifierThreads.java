package io.tandem.internal.jni;

/** The calls of {@code queue/notifier_thread.h}. The caller has a hold on the queue's handle. */
public final class NativeNotifierThreads {
  private NativeNotifierThreads() {}

  /** Returns 0 if there is no memory. The handle must be a receiver's. */
  public static native long create(long queue);

  /** Returns within 200 ms. True if the loop must now be told. */
  public static native boolean await(long notifierThread);

  /** True if the caller must tell the loop. Only a watcher has copies. */
  public static native boolean rearm(long notifierThread, int unreadCopies);

  public static native void stop(long notifierThread);

  public static native void destroy(long notifierThread);
}

package io.tandem.internal.jni;

/** The calls of {@code queue/lookout.h}. The caller has a hold on the queue's handle. */
public final class NativeLookouts {
  private NativeLookouts() {}

  /** Returns 0 if there is no memory. The handle must be a receiver's. */
  public static native long create(long queue);

  /** Returns within 200 ms. True if the loop must now be told. */
  public static native boolean await(long lookout);

  /** True if the caller must tell the loop. Only a watcher has copies. */
  public static native boolean rearm(long lookout, int unreadCopies);

  public static native void stop(long lookout);

  public static native void destroy(long lookout);
}

package io.tandem.internal.jni;

import java.nio.ByteBuffer;

/** Memory from the operating system. */
public final class NativePages {
  // The same on every CPU.
  public static final int ENOENT = 2;
  public static final int EACCES = 13;

  private NativePages() {}

  /** Returns 0 if the system refuses. */
  public static native long allocate(long bytes);

  /**
   * The path ends in a zero byte. On failure it returns the negated errno, and {@code reason} gets
   * the system's words.
   */
  public static native long map(byte[] path, long bytes, byte[] reason);

  public static native void blank(long address, long bytes);

  public static native void unmap(long address, long bytes);

  public static native ByteBuffer view(long address, int bytes);

  public static native long addressOf(ByteBuffer direct);
}

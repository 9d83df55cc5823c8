package io.tandem.internal.jni;

import java.nio.ByteBuffer;

/** Memory from the operating system. An address of 0 means failure. */
public final class NativePages {
  private NativePages() {}

  public static native long allocate(long bytes);

  /** The path ends in a zero byte. On failure, {@code reason} gets the system's words. */
  public static native long map(byte[] path, long bytes, byte[] reason);

  public static native void blank(long address, long bytes);

  public static native void unmap(long address, long bytes);

  public static native ByteBuffer view(long address, int bytes);

  public static native long addressOf(ByteBuffer direct);
}

package io.tandem.internal;

import java.nio.ByteBuffer;

/** Memory from the operating system. An address of 0 means failure. */
public final class NativePages {
  private NativePages() {}

  static native long allocate(long bytes);

  /** The path ends in a zero byte. On failure, {@code reason} gets the system's words. */
  static native long map(byte[] path, long bytes, byte[] reason);

  static native void blank(long address, long bytes);

  static native void unmap(long address, long bytes);

  static native ByteBuffer view(long address, int bytes);

  public static native long addressOf(ByteBuffer direct);
}

package io.tandem.internal.fifo;

import static io.tandem.internal.memory.Words.INT;

import io.tandem.internal.jni.NativePages;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Off-heap space in which one call at a time passes messages to or from the C library, singly or as
 * records of {@code length:4 | unused:4 | payload}, padded to 8 bytes.
 */
public final class Workspace {
  public static final int RECORD_HEADER_BYTES = 8;

  private static final int FLAG_OFFSET = 128;

  /** Off-heap and padded, so that two threads' flags never share a cache line. */
  private final ByteBuffer flag = ByteBuffer.allocateDirect(2 * FLAG_OFFSET);

  ByteBuffer bytes;
  ByteBuffer readOnly;
  long address;

  Workspace(int size) {
    bytes = allocate(size);
    readOnly = bytes.asReadOnlyBuffer();
    address = NativePages.addressOf(bytes);
  }

  static int recordBytes(int length) {
    return (RECORD_HEADER_BYTES + length + 7) & ~7;
  }

  /** Discards the contents if it has to grow. */
  void ensureSize(int size) {
    if (size > bytes.capacity()) {
      bytes = allocate(Math.max(size, bytes.capacity() + bytes.capacity() / 2));
      readOnly = bytes.asReadOnlyBuffer();
      address = NativePages.addressOf(bytes);
    }
  }

  private static ByteBuffer allocate(int size) {
    return ByteBuffer.allocateDirect(size).order(ByteOrder.nativeOrder());
  }

  boolean isIdle() {
    return (int) INT.getVolatile(flag, FLAG_OFFSET) == 0;
  }

  boolean tryAcquire() {
    return isIdle() && (boolean) INT.compareAndSet(flag, FLAG_OFFSET, 0, 1);
  }

  void release() {
    INT.setRelease(flag, FLAG_OFFSET, 0);
  }
}

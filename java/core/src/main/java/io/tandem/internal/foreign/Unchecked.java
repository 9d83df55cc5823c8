package io.tandem.internal.foreign;

import static io.tandem.internal.foreign.Foreign.type;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Ints and longs by their address, with none of a buffer's checks. Only if {@link
 * Foreign#IS_USABLE}.
 *
 * <p>A wrong address crashes the JVM. So the caller keeps the mapping reachable until its last
 * access, and must ensure that each address is inside it, even one that was computed from stale or
 * zeroed memory. JDK 17 runs the same code on buffers, whose bounds checks let a test find a
 * mistake.
 */
public final class Unchecked {
  /** These take an aligned address, in any access mode. */
  public static final VarHandle INT = byAddress("JAVA_INT");

  public static final VarHandle LONG = byAddress("JAVA_LONG");

  // For plain access, these spare the test of alignment too.
  private static final VarHandle PLAIN_INT = byAddress("JAVA_INT_UNALIGNED");
  private static final VarHandle PLAIN_LONG = byAddress("JAVA_LONG_UNALIGNED");

  private Unchecked() {}

  /**
   * Returns a mapping's address unchanged, but shows the compiler that any word at an unsigned
   * int's index from it is inside the segment. That removes the one remaining bounds check.
   */
  public static long bounded(long address) {
    return address & (Long.MAX_VALUE >> 1);
  }

  /**
   * Links the handles, which takes milliseconds, so that the first operation need not. No other
   * thread may be using the word at this address.
   */
  public static void linkOn(long address) {
    setInt(address, getInt(address));
    setLong(address, getLong(address));
  }

  public static int getInt(long address) {
    return (int) PLAIN_INT.get(address);
  }

  public static void setInt(long address, int value) {
    PLAIN_INT.set(address, value);
  }

  public static long getLong(long address) {
    return (long) PLAIN_LONG.get(address);
  }

  public static void setLong(long address, long value) {
    PLAIN_LONG.set(address, value);
  }

  /** The segment is all of memory, and a constant, so its checks fold to one comparison. */
  private static VarHandle byAddress(String layout) {
    try {
      Object everything =
          type("MemorySegment")
              .getMethod("reinterpret", long.class)
              .invoke(Foreign.segmentAt(0), Long.MAX_VALUE);
      Object inSegment = type("ValueLayout").getMethod("varHandle").invoke(Foreign.layout(layout));
      Object handle =
          MethodHandles.class
              .getMethod("insertCoordinates", VarHandle.class, int.class, Object[].class)
              .invoke(null, inSegment, 0, new Object[] {everything});
      return ((VarHandle) handle).withInvokeExactBehavior();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot reach memory by its address", e);
    }
  }
}

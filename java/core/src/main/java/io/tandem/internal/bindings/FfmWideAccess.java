package io.tandem.internal.bindings;

import static io.tandem.internal.bindings.Access.codeOf;
import static io.tandem.internal.foreign.OutOfLine.rethrown;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.foreign.CriticalCalls;
import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.memory.RawMemory;
import java.lang.invoke.MethodHandle;

/**
 * The binding FFM, for 128 bits. It is separate from {@link FfmAccess} because linking is slow, and
 * the default binding needs only these two calls. Its loops are in Java, so that each call is
 * BOUNDED.
 */
public final class FfmWideAccess extends GuessingAccess {
  public static final FfmWideAccess INSTANCE = new FfmWideAccess();

  private static final MethodHandle LOAD_LOW128 =
      CriticalCalls.linkBare(NativeAtomics.bareLoadLow128(), long.class, long.class, long.class);
  private static final MethodHandle COMPARE_AND_SET128 =
      CriticalCalls.linkBare(
          NativeAtomics.bareCompareAndSet128(),
          boolean.class,
          long.class,
          long.class,
          long.class,
          long.class,
          long.class,
          int.class);

  static {
    RawMemory.link();
  }

  private FfmWideAccess() {}

  /** The caller has checked the address for the native call that follows, and keeps it mapped. */
  @Override
  long guess(long address) {
    return RawMemory.getLongByFfm(address);
  }

  @Override
  long loadLow128(long address, long high) {
    try {
      return (long) LOAD_LOW128.invokeExact(address, high);
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public boolean compareAndSet128(
      long address, long expectedLow, long expectedHigh, long low, long high, MemoryOrder order) {
    try {
      return (boolean)
          COMPARE_AND_SET128.invokeExact(
              address, expectedLow, expectedHigh, low, high, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public void store128(long address, long low, long high, MemoryOrder order) {
    while (!compareAndSet128(
        address, guess(address), guess(address + Long.BYTES), low, high, order)) {}
  }

  /** A failure takes effect at the load, so it must find other bits than were expected. */
  @Override
  public boolean compareAndExchange128(
      long address, long[] pair, long low, long high, MemoryOrder order) {
    long expectedLow = pair[0];
    long expectedHigh = pair[1];
    while (!compareAndSet128(address, expectedLow, expectedHigh, low, high, order)) {
      load128(address, pair, MemoryOrder.SEQ_CST);
      if (pair[0] != expectedLow || pair[1] != expectedHigh) {
        return false;
      }
    }
    return true;
  }
}

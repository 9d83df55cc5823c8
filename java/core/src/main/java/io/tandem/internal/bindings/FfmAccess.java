package io.tandem.internal.bindings;

import static io.tandem.internal.bindings.Access.codeOf;
import static io.tandem.internal.foreign.OutOfLine.rethrown;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.foreign.CriticalCalls;
import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.memory.Region;
import java.lang.invoke.MethodHandle;

/** The binding FFM, up to 64 bits. Make one only where critical calls are usable. */
public final class FfmAccess implements Access {
  private static final MethodHandle FENCE = link("fence", void.class, int.class);
  private static final MethodHandle LOAD32 = link("load32", int.class, long.class, int.class);
  private static final MethodHandle STORE32 =
      link("store32", void.class, long.class, int.class, int.class);
  private static final MethodHandle EXCHANGE32 =
      link("exchange32", int.class, long.class, int.class, int.class);
  private static final MethodHandle FETCH_ADD32 =
      link("fetchAdd32", int.class, long.class, int.class, int.class);
  private static final MethodHandle COMPARE_AND_EXCHANGE32 =
      link("compareAndExchange32", int.class, long.class, int.class, int.class, int.class);
  private static final MethodHandle LOAD64 = link("load64", long.class, long.class, int.class);
  private static final MethodHandle STORE64 =
      link("store64", void.class, long.class, long.class, int.class);
  private static final MethodHandle EXCHANGE64 =
      link("exchange64", long.class, long.class, long.class, int.class);
  private static final MethodHandle FETCH_ADD64 =
      link("fetchAdd64", long.class, long.class, long.class, int.class);
  private static final MethodHandle COMPARE_AND_EXCHANGE64 =
      link("compareAndExchange64", long.class, long.class, long.class, long.class, int.class);

  private static MethodHandle link(String method, Class<?> result, Class<?>... parameters) {
    return CriticalCalls.link(NativeAtomics.class, method, result, parameters);
  }

  @Override
  public void fence(MemoryOrder order) {
    try {
      FENCE.invokeExact(codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public int load32(Region region, long offset, MemoryOrder order) {
    try {
      return (int) LOAD32.invokeExact(region.address() + offset, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public void store32(Region region, long offset, int value, MemoryOrder order) {
    try {
      STORE32.invokeExact(region.address() + offset, value, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public int exchange32(Region region, long offset, int value, MemoryOrder order) {
    try {
      return (int) EXCHANGE32.invokeExact(region.address() + offset, value, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public int fetchAdd32(Region region, long offset, int delta, MemoryOrder order) {
    try {
      return (int) FETCH_ADD32.invokeExact(region.address() + offset, delta, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public int compareAndExchange32(
      Region region, long offset, int expected, int value, MemoryOrder order) {
    try {
      return (int)
          COMPARE_AND_EXCHANGE32.invokeExact(
              region.address() + offset, expected, value, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public long load64(Region region, long offset, MemoryOrder order) {
    try {
      return (long) LOAD64.invokeExact(region.address() + offset, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public void store64(Region region, long offset, long value, MemoryOrder order) {
    try {
      STORE64.invokeExact(region.address() + offset, value, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public long exchange64(Region region, long offset, long value, MemoryOrder order) {
    try {
      return (long) EXCHANGE64.invokeExact(region.address() + offset, value, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public long fetchAdd64(Region region, long offset, long delta, MemoryOrder order) {
    try {
      return (long) FETCH_ADD64.invokeExact(region.address() + offset, delta, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }

  @Override
  public long compareAndExchange64(
      Region region, long offset, long expected, long value, MemoryOrder order) {
    try {
      return (long)
          COMPARE_AND_EXCHANGE64.invokeExact(
              region.address() + offset, expected, value, codeOf(order));
    } catch (Throwable thrown) {
      throw rethrown(thrown);
    }
  }
}

package io.tandem.internal.bindings;

import static io.tandem.internal.bindings.Access.codeOf;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.Region;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The binding JNA. */
public final class JnaAccess implements Access, WideAccess {
  private static final @Nullable String FAILURE = bind();

  private static @Nullable String bind() {
    try {
      if (!JnaFunctions.pointersAreLongs()) {
        return "the JNA binding needs a 64-bit JVM";
      }
    } catch (LinkageError e) {
      return "JNA cannot be loaded; add net.java.dev.jna:jna to the application (" + e + ")";
    }
    return NativeLibrary.tryToOpen(JnaFunctions::bind);
  }

  public static Optional<String> failure() {
    return Optional.ofNullable(FAILURE);
  }

  @Override
  public void fence(MemoryOrder order) {
    JnaFunctions.fence(codeOf(order));
  }

  @Override
  public int load32(Region region, long offset, MemoryOrder order) {
    return JnaFunctions.load32(region.address() + offset, codeOf(order));
  }

  @Override
  public void store32(Region region, long offset, int value, MemoryOrder order) {
    JnaFunctions.store32(region.address() + offset, value, codeOf(order));
  }

  @Override
  public int exchange32(Region region, long offset, int value, MemoryOrder order) {
    return JnaFunctions.exchange32(region.address() + offset, value, codeOf(order));
  }

  @Override
  public int fetchAdd32(Region region, long offset, int delta, MemoryOrder order) {
    return JnaFunctions.fetchAdd32(region.address() + offset, delta, codeOf(order));
  }

  @Override
  public int compareAndExchange32(
      Region region, long offset, int expected, int value, MemoryOrder order) {
    return JnaFunctions.compareAndExchange32(
        region.address() + offset, expected, value, codeOf(order));
  }

  @Override
  public long load64(Region region, long offset, MemoryOrder order) {
    return JnaFunctions.load64(region.address() + offset, codeOf(order));
  }

  @Override
  public void store64(Region region, long offset, long value, MemoryOrder order) {
    JnaFunctions.store64(region.address() + offset, value, codeOf(order));
  }

  @Override
  public long exchange64(Region region, long offset, long value, MemoryOrder order) {
    return JnaFunctions.exchange64(region.address() + offset, value, codeOf(order));
  }

  @Override
  public long fetchAdd64(Region region, long offset, long delta, MemoryOrder order) {
    return JnaFunctions.fetchAdd64(region.address() + offset, delta, codeOf(order));
  }

  @Override
  public long compareAndExchange64(
      Region region, long offset, long expected, long value, MemoryOrder order) {
    return JnaFunctions.compareAndExchange64(
        region.address() + offset, expected, value, codeOf(order));
  }

  @Override
  public void load128(long address, long[] found, MemoryOrder order) {
    JnaFunctions.load128(address, found, codeOf(order));
  }

  @Override
  public void store128(long address, long low, long high, MemoryOrder order) {
    JnaFunctions.store128(address, low, high, codeOf(order));
  }

  @Override
  public boolean compareAndSet128(
      long address, long expectedLow, long expectedHigh, long low, long high, MemoryOrder order) {
    return JnaFunctions.compareAndSet128(
            address, expectedLow, expectedHigh, low, high, codeOf(order))
        == Status.OK;
  }

  @Override
  public boolean compareAndExchange128(
      long address, long[] pair, long low, long high, MemoryOrder order) {
    return JnaFunctions.compareAndExchange128(address, pair, low, high, codeOf(order)) == Status.OK;
  }
}

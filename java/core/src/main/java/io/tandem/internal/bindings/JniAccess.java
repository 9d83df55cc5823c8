package io.tandem.internal.bindings;

import static io.tandem.internal.bindings.WideAccess.codeOf;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.memory.Region;

/** The binding JNI. */
public final class JniAccess implements WideAccess {
  @Override
  public void fence(MemoryOrder order) {
    NativeAtomics.fence(codeOf(order));
  }

  @Override
  public int load32(Region region, long offset, MemoryOrder order) {
    return NativeAtomics.load32(region.address() + offset, codeOf(order));
  }

  @Override
  public void store32(Region region, long offset, int value, MemoryOrder order) {
    NativeAtomics.store32(region.address() + offset, value, codeOf(order));
  }

  @Override
  public int exchange32(Region region, long offset, int value, MemoryOrder order) {
    return NativeAtomics.exchange32(region.address() + offset, value, codeOf(order));
  }

  @Override
  public int fetchAdd32(Region region, long offset, int delta, MemoryOrder order) {
    return NativeAtomics.fetchAdd32(region.address() + offset, delta, codeOf(order));
  }

  @Override
  public int compareAndExchange32(
      Region region, long offset, int expected, int value, MemoryOrder order) {
    return NativeAtomics.compareAndExchange32(
        region.address() + offset, expected, value, codeOf(order));
  }

  @Override
  public long load64(Region region, long offset, MemoryOrder order) {
    return NativeAtomics.load64(region.address() + offset, codeOf(order));
  }

  @Override
  public void store64(Region region, long offset, long value, MemoryOrder order) {
    NativeAtomics.store64(region.address() + offset, value, codeOf(order));
  }

  @Override
  public long exchange64(Region region, long offset, long value, MemoryOrder order) {
    return NativeAtomics.exchange64(region.address() + offset, value, codeOf(order));
  }

  @Override
  public long fetchAdd64(Region region, long offset, long delta, MemoryOrder order) {
    return NativeAtomics.fetchAdd64(region.address() + offset, delta, codeOf(order));
  }

  @Override
  public long compareAndExchange64(
      Region region, long offset, long expected, long value, MemoryOrder order) {
    return NativeAtomics.compareAndExchange64(
        region.address() + offset, expected, value, codeOf(order));
  }

  @Override
  public void load128(long address, long[] found, MemoryOrder order) {
    NativeAtomics.load128(address, found, codeOf(order));
  }

  @Override
  public void store128(long address, long low, long high, MemoryOrder order) {
    NativeAtomics.store128(address, low, high, codeOf(order));
  }

  @Override
  public boolean compareAndSet128(
      long address, long expectedLow, long expectedHigh, long low, long high, MemoryOrder order) {
    return NativeAtomics.compareAndSet128(
        address, expectedLow, expectedHigh, low, high, codeOf(order));
  }

  @Override
  public boolean compareAndExchange128(
      long address, long[] pair, long low, long high, MemoryOrder order) {
    return NativeAtomics.compareAndExchange128(
        address, pair[0], pair[1], low, high, pair, codeOf(order));
  }
}

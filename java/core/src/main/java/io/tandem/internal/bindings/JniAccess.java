package io.tandem.internal.bindings;

import static io.tandem.internal.bindings.Access.codeOf;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.memory.Region;

/** The binding JNI, up to 64 bits. */
public final class JniAccess implements Access {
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
}

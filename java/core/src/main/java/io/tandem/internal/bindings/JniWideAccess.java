package io.tandem.internal.bindings;

import static io.tandem.internal.bindings.Access.codeOf;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.memory.Region;

/** The binding JNI, for 128 bits of one region. */
public final class JniWideAccess extends GuessingAccess {
  private final Region region;

  public JniWideAccess(Region region) {
    this.region = region;
  }

  @Override
  long guess(long address) {
    long offset = address - region.address();
    return region.chunkAt(offset).getLong(Region.indexInChunk(offset));
  }

  @Override
  long loadLow128(long address, long high) {
    return NativeAtomics.loadLow128(address, high);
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

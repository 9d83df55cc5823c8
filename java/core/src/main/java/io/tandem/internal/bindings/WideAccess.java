package io.tandem.internal.bindings;

import io.tandem.atomic.MemoryOrder;

/** One binding's operations of 128 bits. The caller has checked every argument. */
public interface WideAccess {
  void load128(long address, long[] found, MemoryOrder order);

  void store128(long address, long low, long high, MemoryOrder order);

  boolean compareAndSet128(
      long address, long expectedLow, long expectedHigh, long low, long high, MemoryOrder order);

  /** The pair goes in as the expected value, and comes out as the one that was found. */
  boolean compareAndExchange128(long address, long[] pair, long low, long high, MemoryOrder order);
}

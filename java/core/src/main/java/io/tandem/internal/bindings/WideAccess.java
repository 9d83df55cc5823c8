package io.tandem.internal.bindings;

import io.tandem.atomic.MemoryOrder;

/** A native binding, which adds the 128-bit operations. The caller has checked every argument. */
public interface WideAccess extends Access {
  /** The number of the same {@code tandem_order}. */
  @SuppressWarnings("EnumOrdinal") // both are released, so neither can change
  static int codeOf(MemoryOrder order) {
    return order.ordinal();
  }

  void load128(long address, long[] found, MemoryOrder order);

  void store128(long address, long low, long high, MemoryOrder order);

  boolean compareAndSet128(
      long address, long expectedLow, long expectedHigh, long low, long high, MemoryOrder order);

  /** The pair goes in as the expected value, and comes out as the one that was found. */
  boolean compareAndExchange128(long address, long[] pair, long low, long high, MemoryOrder order);
}

package io.tandem.internal.bindings;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.memory.Region;

/** One binding's operations of up to 64 bits. The caller has checked every argument. */
public interface Access {
  /** The number of the same {@code tandem_order}. */
  @SuppressWarnings("EnumOrdinal") // both are released, so neither can change
  static int codeOf(MemoryOrder order) {
    return order.ordinal();
  }

  void fence(MemoryOrder order);

  int load32(Region region, long offset, MemoryOrder order);

  void store32(Region region, long offset, int value, MemoryOrder order);

  int exchange32(Region region, long offset, int value, MemoryOrder order);

  int fetchAdd32(Region region, long offset, int delta, MemoryOrder order);

  int compareAndExchange32(Region region, long offset, int expected, int value, MemoryOrder order);

  long load64(Region region, long offset, MemoryOrder order);

  void store64(Region region, long offset, long value, MemoryOrder order);

  long exchange64(Region region, long offset, long value, MemoryOrder order);

  long fetchAdd64(Region region, long offset, long delta, MemoryOrder order);

  long compareAndExchange64(
      Region region, long offset, long expected, long value, MemoryOrder order);

  /**
   * And, or and xor in one: keeps the bits of {@code keep}, flips those of {@code flip}, and
   * returns the old word. It is a loop, as in the JDK, since x86 has no such instruction.
   */
  default int fetchBitwise32(Region region, long offset, int keep, int flip, MemoryOrder order) {
    int found = PlainAccess.getInt(region, offset); // a wrong guess fails the first try
    int expected;
    do {
      expected = found;
      found = compareAndExchange32(region, offset, expected, (expected & keep) ^ flip, order);
    } while (found != expected);
    return found;
  }

  default long fetchBitwise64(Region region, long offset, long keep, long flip, MemoryOrder order) {
    long found = PlainAccess.getLong(region, offset);
    long expected;
    do {
      expected = found;
      found = compareAndExchange64(region, offset, expected, (expected & keep) ^ flip, order);
    } while (found != expected);
    return found;
  }
}

package io.tandem.internal.bindings;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.memory.Region;

/** One binding's operations of up to 64 bits. The caller has checked every argument. */
public interface Access {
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
}

package io.tandem.internal.bindings;

import static io.tandem.atomic.MemoryOrder.SEQ_CST;
import static io.tandem.internal.memory.Words.INT;
import static io.tandem.internal.memory.Words.LONG;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.memory.Region;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/**
 * The binding VAR_HANDLE. Updates are always volatile, and relaxed accesses acquire or release: on
 * x86 that is the same code, and it keeps these methods small enough to inline.
 */
public final class VarHandleAccess implements Access {
  @Override
  public void fence(MemoryOrder order) {
    if (order == SEQ_CST) {
      VarHandle.fullFence();
    } else {
      VarHandle.acquireFence();
      VarHandle.releaseFence();
    }
  }

  @Override
  public int load32(Region region, long offset, MemoryOrder order) {
    ByteBuffer chunk = region.chunkAt(offset);
    int index = Region.indexInChunk(offset);
    return order == SEQ_CST
        ? (int) INT.getVolatile(chunk, index)
        : (int) INT.getAcquire(chunk, index);
  }

  @Override
  public void store32(Region region, long offset, int value, MemoryOrder order) {
    if (order == SEQ_CST) {
      INT.setVolatile(region.chunkAt(offset), Region.indexInChunk(offset), value);
    } else {
      INT.setRelease(region.chunkAt(offset), Region.indexInChunk(offset), value);
    }
  }

  @Override
  public int exchange32(Region region, long offset, int value, MemoryOrder order) {
    return (int) INT.getAndSet(region.chunkAt(offset), Region.indexInChunk(offset), value);
  }

  @Override
  public int fetchAdd32(Region region, long offset, int delta, MemoryOrder order) {
    return (int) INT.getAndAdd(region.chunkAt(offset), Region.indexInChunk(offset), delta);
  }

  @Override
  public int compareAndExchange32(
      Region region, long offset, int expected, int value, MemoryOrder order) {
    return (int)
        INT.compareAndExchange(
            region.chunkAt(offset), Region.indexInChunk(offset), expected, value);
  }

  @Override
  public long load64(Region region, long offset, MemoryOrder order) {
    ByteBuffer chunk = region.chunkAt(offset);
    int index = Region.indexInChunk(offset);
    return order == SEQ_CST
        ? (long) LONG.getVolatile(chunk, index)
        : (long) LONG.getAcquire(chunk, index);
  }

  @Override
  public void store64(Region region, long offset, long value, MemoryOrder order) {
    if (order == SEQ_CST) {
      LONG.setVolatile(region.chunkAt(offset), Region.indexInChunk(offset), value);
    } else {
      LONG.setRelease(region.chunkAt(offset), Region.indexInChunk(offset), value);
    }
  }

  @Override
  public long exchange64(Region region, long offset, long value, MemoryOrder order) {
    return (long) LONG.getAndSet(region.chunkAt(offset), Region.indexInChunk(offset), value);
  }

  @Override
  public long fetchAdd64(Region region, long offset, long delta, MemoryOrder order) {
    return (long) LONG.getAndAdd(region.chunkAt(offset), Region.indexInChunk(offset), delta);
  }

  @Override
  public long compareAndExchange64(
      Region region, long offset, long expected, long value, MemoryOrder order) {
    return (long)
        LONG.compareAndExchange(
            region.chunkAt(offset), Region.indexInChunk(offset), expected, value);
  }
}

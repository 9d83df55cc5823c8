package io.tandem.internal.bindings;

import static io.tandem.internal.memory.Region.indexInChunk;

import io.tandem.internal.memory.Region;
import java.nio.ByteOrder;

/**
 * Numbers at any alignment, with no atomicity or order. Every binding reaches them through the
 * region's buffers, which cannot fault. The caller has checked the bounds.
 */
public final class PlainAccess {
  private PlainAccess() {}

  public static byte getByte(Region region, long offset) {
    return region.chunkAt(offset).get(indexInChunk(offset));
  }

  public static void setByte(Region region, long offset, byte value) {
    region.chunkAt(offset).put(indexInChunk(offset), value);
  }

  public static short getShort(Region region, long offset) {
    return region.isInOneChunk(offset, Short.BYTES)
        ? region.chunkAt(offset).getShort(indexInChunk(offset))
        : (short) gather(region, offset, Short.BYTES);
  }

  public static void setShort(Region region, long offset, short value) {
    if (region.isInOneChunk(offset, Short.BYTES)) {
      region.chunkAt(offset).putShort(indexInChunk(offset), value);
    } else {
      scatter(region, offset, Short.BYTES, value);
    }
  }

  public static int getInt(Region region, long offset) {
    return region.isInOneChunk(offset, Integer.BYTES)
        ? region.chunkAt(offset).getInt(indexInChunk(offset))
        : (int) gather(region, offset, Integer.BYTES);
  }

  public static void setInt(Region region, long offset, int value) {
    if (region.isInOneChunk(offset, Integer.BYTES)) {
      region.chunkAt(offset).putInt(indexInChunk(offset), value);
    } else {
      scatter(region, offset, Integer.BYTES, value);
    }
  }

  public static long getLong(Region region, long offset) {
    return region.isInOneChunk(offset, Long.BYTES)
        ? region.chunkAt(offset).getLong(indexInChunk(offset))
        : gather(region, offset, Long.BYTES);
  }

  public static void setLong(Region region, long offset, long value) {
    if (region.isInOneChunk(offset, Long.BYTES)) {
      region.chunkAt(offset).putLong(indexInChunk(offset), value);
    } else {
      scatter(region, offset, Long.BYTES, value);
    }
  }

  /** For a number that straddles two chunks. */
  private static long gather(Region region, long offset, int bytes) {
    long value = 0;
    for (int i = 0; i < bytes; i++) {
      value |= Byte.toUnsignedLong(getByte(region, offset + i)) << shiftOf(i, bytes);
    }
    return value;
  }

  private static void scatter(Region region, long offset, int bytes, long value) {
    for (int i = 0; i < bytes; i++) {
      setByte(region, offset + i, (byte) (value >>> shiftOf(i, bytes)));
    }
  }

  private static int shiftOf(int index, int bytes) {
    boolean isLowFirst = ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN);
    return Byte.SIZE * (isLowFirst ? index : bytes - 1 - index);
  }
}

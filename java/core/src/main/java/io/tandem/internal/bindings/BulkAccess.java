package io.tandem.internal.bindings;

import static io.tandem.internal.memory.Region.indexInChunk;

import io.tandem.internal.memory.Region;
import java.nio.ByteBuffer;

/**
 * Copies and fills, through the region's buffers. The caller has checked every argument, and checks
 * afterwards that the region is still open.
 */
public final class BulkAccess {
  /** Work ends at the next piece after a close, since writing to its zero pages takes memory. */
  private static final int PIECE_BYTES = 1 << 20;

  private static final long ONE_IN_EACH_BYTE = 0x0101_0101_0101_0101L;

  private BulkAccess() {}

  public static void read(Region region, long offset, byte[] target, int index, int length) {
    for (int done = 0; done < length && !region.isClosed(); ) {
      int piece = pieceAt(offset + done, length - done);
      region.chunkAt(offset + done).get(indexInChunk(offset + done), target, index + done, piece);
      done += piece;
    }
  }

  public static void write(Region region, long offset, byte[] source, int index, int length) {
    for (int done = 0; done < length && !region.isClosed(); ) {
      int piece = pieceAt(offset + done, length - done);
      region.chunkAt(offset + done).put(indexInChunk(offset + done), source, index + done, piece);
      done += piece;
    }
  }

  /** A buffer may be a view of the same bytes, so it is copied in one go, or by way of the heap. */
  public static void read(Region region, long offset, ByteBuffer target, int index, int length) {
    if (length == 0) {
      return;
    }
    if (region.isInOneChunk(offset, length)) {
      target.put(index, region.chunkAt(offset), indexInChunk(offset), length);
    } else if (region.ownsPages()) {
      target.put(index, region.view(offset, length), 0, length);
    } else {
      byte[] staged = new byte[length];
      read(region, offset, staged, 0, length);
      target.put(index, staged);
    }
  }

  public static void write(Region region, long offset, ByteBuffer source, int index, int length) {
    if (length == 0) {
      return;
    }
    if (region.isInOneChunk(offset, length)) {
      region.chunkAt(offset).put(indexInChunk(offset), source, index, length);
    } else if (region.ownsPages()) {
      region.view(offset, length).put(0, source, index, length);
    } else {
      byte[] staged = new byte[length];
      source.get(index, staged);
      write(region, offset, staged, 0, length);
    }
  }

  public static void fill(Region region, long offset, long length, byte value) {
    for (long done = 0; done < length && !region.isClosed(); ) {
      int piece = pieceAt(offset + done, length - done);
      fill(region.chunkAt(offset + done), indexInChunk(offset + done), piece, value);
      done += piece;
    }
  }

  private static void fill(ByteBuffer chunk, int index, int length, byte value) {
    long eight = Byte.toUnsignedLong(value) * ONE_IN_EACH_BYTE;
    int done = 0;
    for (; done <= length - Long.BYTES; done += Long.BYTES) {
      chunk.putLong(index + done, eight);
    }
    for (; done < length; done++) {
      chunk.put(index + done, value);
    }
  }

  /** How many bytes to take next. A piece never crosses a chunk's end. */
  private static int pieceAt(long offset, long left) {
    return (int) Math.min(left, PIECE_BYTES - (offset & (PIECE_BYTES - 1)));
  }
}

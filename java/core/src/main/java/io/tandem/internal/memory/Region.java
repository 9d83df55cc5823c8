package io.tandem.internal.memory;

import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.NativePages;
import io.tandem.internal.paths.SystemPaths;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Off-heap bytes, seen both as an address and as buffers. A buffer holds less than 2 GiB, so a
 * large region is a sequence of chunks, in the machine's byte order. Without the native library
 * there are only the buffers.
 */
public final class Region {
  public static final int ALIGNMENT = 128;

  private static final int CHUNK_SHIFT = 30;
  public static final int CHUNK_BYTES = 1 << CHUNK_SHIFT;

  /** Far beyond any machine's memory, and small enough for the chunks to fit in an array. */
  private static final long MAX_BYTES = 1L << 46;

  private final long size;
  private final long address;
  private final ByteBuffer[] chunks;
  private final ByteBuffer firstChunk;
  private final @Nullable Mapping mapping;
  private volatile boolean closed;
  private volatile @Nullable CloseHook closeHook;

  /**
   * Lets a user of the region keep its pages after a close. The hook must call {@link #blank}
   * later.
   */
  public interface CloseHook {
    void onClose();
  }

  private interface ChunkSource<E extends Exception> {
    ByteBuffer chunk(long offset, int bytes) throws E;
  }

  private Region(long size, long address, ByteBuffer[] chunks, @Nullable Mapping mapping) {
    this.size = size;
    this.address = address;
    this.chunks = chunks;
    this.firstChunk = chunks[0];
    this.mapping = mapping;
  }

  /** Zeroed, and aligned to {@link #ALIGNMENT}. */
  public static Region allocate(long bytes) {
    checkSize(bytes);
    if (NativeLibrary.isLoaded()) {
      return of(Mapping.allocate(bytes));
    }
    return new Region(bytes, 0, divide(bytes, (offset, length) -> aligned(length)), null);
  }

  public static Region map(Path file, long bytes) throws IOException {
    checkSize(bytes);
    if (NativeLibrary.isLoaded()) {
      return of(Mapping.map(file, bytes));
    }
    return mapWithoutLibrary(SystemPaths.absolute(file), bytes);
  }

  /** All of a file that exists. */
  public static Region map(Path file) throws IOException {
    if (NativeLibrary.isLoaded()) {
      return of(Mapping.map(file, NativePages.WHOLE_FILE));
    }
    try (FileChannel channel = SharedFiles.openExisting(SystemPaths.absolute(file))) {
      long bytes = channel.size();
      if (bytes == 0) {
        throw SharedFiles.empty(file);
      }
      return of(channel, bytes);
    }
  }

  private static Region mapWithoutLibrary(Path file, long bytes) throws IOException {
    boolean isNew = Files.notExists(file);
    try (FileChannel channel = SharedFiles.openAtLeast(file, bytes)) {
      return of(channel, bytes);
    } catch (IOException e) {
      if (isNew && Files.isRegularFile(file) && Files.size(file) == 0) {
        Files.delete(file);
      }
      throw e;
    }
  }

  /** The bytes from the buffer's position to its limit. */
  public static Region wrap(ByteBuffer direct) {
    ByteBuffer whole = direct.slice();
    long address =
        NativeLibrary.isLoaded()
            ? NativePages.addressOf(whole)
            : whole.alignmentOffset(0, ALIGNMENT);
    // Each chunk runs to the end, since an aligned word may straddle the chunks of an odd buffer.
    ChunkSource<RuntimeException> source =
        (offset, length) -> whole.slice((int) offset, whole.capacity() - (int) offset);
    return new Region(whole.capacity(), address, divide(whole.capacity(), source), null);
  }

  private static Region of(FileChannel channel, long bytes) throws IOException {
    ChunkSource<IOException> source =
        (offset, length) -> channel.map(FileChannel.MapMode.READ_WRITE, offset, length);
    return new Region(bytes, 0, divide(bytes, source), null);
  }

  private static Region of(Mapping mapping) {
    long bytes = mapping.size();
    try {
      return new Region(bytes, mapping.address(), divide(bytes, mapping::view), mapping);
    } catch (RuntimeException | Error e) {
      mapping.blank();
      throw e;
    }
  }

  private static void checkSize(long bytes) {
    if (bytes <= 0 || bytes > MAX_BYTES) {
      throw new IllegalArgumentException(
          "a size of " + bytes + " is not between 1 byte and 64 TiB");
    }
  }

  private static ByteBuffer aligned(int bytes) {
    return ByteBuffer.allocateDirect(bytes + 2 * ALIGNMENT).alignedSlice(ALIGNMENT).slice(0, bytes);
  }

  private static <E extends Exception> ByteBuffer[] divide(long bytes, ChunkSource<E> source)
      throws E {
    ByteBuffer[] chunks = new ByteBuffer[(int) (Math.max(bytes - 1, 0) >> CHUNK_SHIFT) + 1];
    for (int i = 0; i < chunks.length; i++) {
      long offset = (long) i << CHUNK_SHIFT;
      chunks[i] = source.chunk(offset, (int) Math.min(bytes - offset, CHUNK_BYTES));
      chunks[i].order(ByteOrder.nativeOrder());
    }
    return chunks;
  }

  public long size() {
    return size;
  }

  /** Without the native library, only the remainder by {@link #ALIGNMENT} is right. */
  public long address() {
    return address;
  }

  boolean contains(long start, int bytes) {
    return start - address >= 0 && start - address <= size - bytes;
  }

  public ByteBuffer chunkAt(long offset) {
    return offset < CHUNK_BYTES ? firstChunk : chunks[(int) (offset >>> CHUNK_SHIFT)];
  }

  public static int indexInChunk(long offset) {
    return (int) offset & (CHUNK_BYTES - 1);
  }

  /** Whether the chunk at an offset also holds the rest of these bytes, which are in the region. */
  public boolean isInOneChunk(long offset, int bytes) {
    return bytes <= chunkAt(offset).capacity() - indexInChunk(offset);
  }

  /**
   * A buffer of its own over some of the bytes, which keeps their addresses mapped.
   *
   * @throws UnsupportedOperationException across chunks, without the native library
   */
  public ByteBuffer view(long offset, int bytes) {
    ByteBuffer view;
    if (bytes == 0) {
      view = firstChunk.slice(0, 0); // the offset may be just past the last chunk
    } else if (isInOneChunk(offset, bytes)) {
      view = chunkAt(offset).slice(indexInChunk(offset), bytes);
    } else {
      NativeLibrary.require("a buffer that crosses a multiple of 1 GiB");
      view = Objects.requireNonNull(mapping).view(offset, bytes);
    }
    return view.order(ByteOrder.nativeOrder());
  }

  /** A thread that has accessed the zero pages left by a close is sure to get true afterwards. */
  public boolean isClosed() {
    return closed;
  }

  /** The first half of {@link #close}, which leaves the pages in place. */
  public void markClosed() {
    closed = true;
  }

  public void close() {
    markClosed();
    CloseHook present = closeHook; // a later hook finds the region closed
    if (present != null) {
      present.onClose();
    } else {
      blank();
    }
  }

  /** Returns the region's only close hook, which the first call creates. */
  public synchronized CloseHook closeHook(Function<Region, CloseHook> maker) {
    CloseHook present = closeHook;
    if (present == null) {
      present = maker.apply(this);
      closeHook = present;
    }
    return present;
  }

  /** Asks for huge pages between two offsets, so that random accesses miss the TLB less often. */
  public void preferHugePages(long from, long to) {
    if (mapping != null && from < to) {
      NativePages.preferHuge(address + from, to - from);
      Reference.reachabilityFence(mapping);
    }
  }

  /** Whether this library mapped the pages, so that no other code can unmap them. */
  public boolean ownsPages() {
    return mapping != null;
  }

  /** Gives back the memory of a closed region. */
  public void blank() {
    if (mapping != null) {
      mapping.blank();
    }
  }
}

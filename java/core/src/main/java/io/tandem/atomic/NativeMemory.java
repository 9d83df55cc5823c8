package io.tandem.atomic;

import static io.tandem.atomic.MemoryOrder.SEQ_CST;

import io.tandem.internal.bindings.Access;
import io.tandem.internal.bindings.BulkAccess;
import io.tandem.internal.bindings.FfmAccess;
import io.tandem.internal.bindings.FfmWideAccess;
import io.tandem.internal.bindings.JnaAccess;
import io.tandem.internal.bindings.JniAccess;
import io.tandem.internal.bindings.JniWideAccess;
import io.tandem.internal.bindings.PlainAccess;
import io.tandem.internal.bindings.VarHandleAccess;
import io.tandem.internal.bindings.WideAccess;
import io.tandem.internal.foreign.Foreign;
import io.tandem.internal.futex.WordWaits;
import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.memory.MemoryRegions;
import io.tandem.internal.memory.Region;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Off-heap memory with atomic operations of 32, 64 and 128 bits, in the machine's byte order.
 *
 * <pre>{@code
 * try (NativeMemory memory = NativeMemory.allocate(16)) {
 *   long[] seen = new long[2];
 *   memory.get128(0, seen);
 *   memory.compareAndSet128(0, seen[0], seen[1], 42, seen[1] + 1); // a value and its version
 * }
 * }</pre>
 *
 * <p>Any thread may call any method. Every atomic operation is lock-free, also between processes
 * that map one file, and is {@link MemoryOrder#SEQ_CST} unless it is given an order. Of a 128-bit
 * value, "low" is the long at the lower offset.
 *
 * <p>Copies, fills, and the methods that read or write "plainly" accept any alignment, and are
 * neither atomic nor ordered. Publish what they wrote with an atomic store.
 *
 * <p>An operation throws {@link IndexOutOfBoundsException} outside the memory, {@link
 * IllegalArgumentException} if it is atomic and its address is not a multiple of its size, and
 * {@link IllegalStateException} once the memory is closed. An operation that races with {@link
 * #close} may throw too, and may have taken effect. The 128-bit operations throw {@link
 * UnsupportedOperationException} unless {@link Cpu#hasAtomic128}, and on {@link
 * Binding#VAR_HANDLE}.
 */
public final class NativeMemory implements AutoCloseable {
  private static final int PAIR_BYTES = 16;

  static {
    MemoryRegions.install(memory -> ((NativeMemory) memory).region);
  }

  // Every slice and binding of one memory shares these.
  private final Region region;
  private final WordWaits waits;
  private final boolean isBorrowed;

  // The part of the region that this object covers.
  private final long start;
  private final long size;
  private final long address;

  private final Binding binding;
  private final Access access;
  private final @Nullable WideAccess wide;

  /**
   * The limit of the fast path for 128-bit operations. Below this offset they go through FFM, an
   * aligned offset is an aligned address, and the memory needs no other check. A critical call is
   * so cheap that the full checks would add noticeably to its cost.
   */
  private final long quickWideEnd;

  private NativeMemory(Region region, boolean isBorrowed) {
    this(region, new WordWaits(region), isBorrowed, 0, region.size(), Binding.FASTEST);
  }

  private NativeMemory(
      Region region, WordWaits waits, boolean isBorrowed, long start, long size, Binding binding) {
    this.region = region;
    this.waits = waits;
    this.isBorrowed = isBorrowed;
    this.start = start;
    this.size = size;
    this.address = region.address() + start;
    this.binding = binding;
    this.access = accessOf(binding);
    this.wide = Cpu.hasAtomic128() ? wideAccessOf(binding, region) : null;
    boolean isQuick = wide instanceof FfmWideAccess && !isBorrowed && address % PAIR_BYTES == 0;
    this.quickWideEnd = isQuick ? size - PAIR_BYTES + 1 : 0;
  }

  private static Access accessOf(Binding binding) {
    return switch (binding) {
      case FASTEST, VAR_HANDLE -> new VarHandleAccess();
      case JNI -> new JniAccess();
      case JNA -> new JnaAccess();
      case FFM -> new FfmAccess();
    };
  }

  private static @Nullable WideAccess wideAccessOf(Binding binding, Region region) {
    return switch (binding) {
      case FASTEST -> wideAccessOf(Foreign.IS_USABLE ? Binding.FFM : Binding.JNI, region);
      case VAR_HANDLE -> null;
      case JNI -> new JniWideAccess(region);
      case JNA -> new JnaAccess();
      case FFM -> FfmWideAccess.INSTANCE;
    };
  }

  /**
   * Allocates zeroed memory that is aligned to 128 bytes.
   *
   * @throws IllegalArgumentException unless the size is between 1 byte and 64 TiB
   * @throws OutOfMemoryError if the system does not have that much memory
   */
  public static NativeMemory allocate(long bytes) {
    return owning(Region.allocate(bytes));
  }

  /**
   * Maps the start of a file, shared with whoever else maps it. The file is created or lengthened
   * as needed, and its disk space is reserved. No existing byte is written. Nobody may shorten it
   * while it is mapped.
   *
   * @throws IllegalArgumentException unless the size is between 1 byte and 64 TiB
   */
  public static NativeMemory map(Path file, long bytes) throws IOException {
    return owning(Region.map(file, bytes));
  }

  /**
   * As {@link #map(Path, long)}, for all of a file that exists, at the size that it has.
   *
   * @throws IOException if the file is missing or empty, or cannot be mapped
   */
  public static NativeMemory map(Path file) throws IOException {
    return owning(Region.map(file));
  }

  private static NativeMemory owning(Region region) {
    try {
      return new NativeMemory(region, false);
    } catch (RuntimeException | Error e) {
      region.close();
      throw e;
    }
  }

  /**
   * Views a buffer's bytes from its position to its limit. Closing the view leaves the buffer as it
   * is. A buffer that can be freed explicitly must not be freed during a call.
   *
   * @throws IllegalArgumentException unless the buffer is direct and writable
   */
  public static NativeMemory wrap(ByteBuffer buffer) {
    if (!buffer.isDirect() || buffer.isReadOnly()) {
      throw new IllegalArgumentException(buffer + " is not a direct, writable buffer");
    }
    return new NativeMemory(Region.wrap(buffer), true);
  }

  /**
   * Returns the same memory, reached through another binding. Closing either closes both.
   *
   * @throws UnsupportedOperationException if the binding does not work in this JVM
   */
  public NativeMemory withBinding(Binding binding) {
    String reason = binding.unsupportedReason().orElse(null);
    if (reason != null) {
      throw new UnsupportedOperationException(
          "the " + binding + " binding cannot be used: " + reason);
    }
    return new NativeMemory(region, waits, isBorrowed, start, size, binding);
  }

  /**
   * Returns a part of this memory, with the same binding and with offsets that count from its own
   * start. Closing either closes both.
   */
  public NativeMemory slice(long offset, long length) {
    return new NativeMemory(region, waits, isBorrowed, enter(offset, length), length, binding);
  }

  /**
   * Returns a new direct buffer over these bytes, in the machine's byte order. It is safe to use
   * after a close, though what it then holds means nothing.
   *
   * @throws UnsupportedOperationException for 2 GiB or more; or, without the native library, for
   *     bytes that cross a multiple of 1 GiB in the whole memory. Take a {@link #slice} first.
   */
  public ByteBuffer asByteBuffer() {
    checkOpen();
    if (size > Integer.MAX_VALUE) {
      throw new UnsupportedOperationException(
          "a buffer cannot hold " + size + " bytes; take a slice of less than 2 GiB");
    }
    return region.view(start, (int) size);
  }

  /**
   * Returns the address of the first byte, for native code. Keep this object reachable for as long
   * as the address is in use: it then stays safe even after a close, as {@link #asByteBuffer} does.
   *
   * @throws UnsupportedOperationException without the native library
   */
  public long address() {
    NativeLibrary.require("the address of a NativeMemory");
    checkOpen();
    return address;
  }

  /** Returns the binding, which is {@link Binding#FASTEST} unless another was chosen. */
  public Binding binding() {
    return binding;
  }

  /** Returns the size in bytes. */
  public long size() {
    return size;
  }

  /** Orders the calling thread's accesses to all memory, as a C11 fence does. */
  public void fence(MemoryOrder order) {
    access.fence(Objects.requireNonNull(order));
  }

  /** Loads an int. */
  public int getInt(long offset) {
    return getInt(offset, SEQ_CST);
  }

  /** Loads an int, in the given order. */
  public int getInt(long offset, MemoryOrder order) {
    long at = enterAtomic(offset, Integer.BYTES, order);
    int found = access.load32(region, at, order.forLoad());
    leave();
    return found;
  }

  /** Stores an int. */
  public void setInt(long offset, int value) {
    setInt(offset, value, SEQ_CST);
  }

  /** Stores an int, in the given order. */
  public void setInt(long offset, int value, MemoryOrder order) {
    long at = enterAtomic(offset, Integer.BYTES, order);
    access.store32(region, at, value, order.forStore());
    leave();
  }

  /** Replaces an int and returns the old one. */
  public int getAndSetInt(long offset, int value) {
    return getAndSetInt(offset, value, SEQ_CST);
  }

  /** Replaces an int and returns the old one, in the given order. */
  public int getAndSetInt(long offset, int value, MemoryOrder order) {
    long at = enterAtomic(offset, Integer.BYTES, order);
    int found = access.exchange32(region, at, value, order);
    leave();
    return found;
  }

  /** Adds to an int and returns the old one. */
  public int getAndAddInt(long offset, int delta) {
    return getAndAddInt(offset, delta, SEQ_CST);
  }

  /** Adds to an int and returns the old one, in the given order. */
  public int getAndAddInt(long offset, int delta, MemoryOrder order) {
    long at = enterAtomic(offset, Integer.BYTES, order);
    int found = access.fetchAdd32(region, at, delta, order);
    leave();
    return found;
  }

  /** Keeps only the bits of an int that are in a mask, and returns the old one. */
  public int getAndBitwiseAndInt(long offset, int mask) {
    return getAndBitwiseAndInt(offset, mask, SEQ_CST);
  }

  /** As {@link #getAndBitwiseAndInt(long, int)}, in the given order. */
  public int getAndBitwiseAndInt(long offset, int mask, MemoryOrder order) {
    return keepAndFlipInt(offset, mask, 0, order);
  }

  /** Sets the bits of a mask in an int, and returns the old one. */
  public int getAndBitwiseOrInt(long offset, int mask) {
    return getAndBitwiseOrInt(offset, mask, SEQ_CST);
  }

  /** As {@link #getAndBitwiseOrInt(long, int)}, in the given order. */
  public int getAndBitwiseOrInt(long offset, int mask, MemoryOrder order) {
    return keepAndFlipInt(offset, ~mask, mask, order);
  }

  /** Flips the bits of a mask in an int, and returns the old one. */
  public int getAndBitwiseXorInt(long offset, int mask) {
    return getAndBitwiseXorInt(offset, mask, SEQ_CST);
  }

  /** As {@link #getAndBitwiseXorInt(long, int)}, in the given order. */
  public int getAndBitwiseXorInt(long offset, int mask, MemoryOrder order) {
    return keepAndFlipInt(offset, ~0, mask, order);
  }

  private int keepAndFlipInt(long offset, int keep, int flip, MemoryOrder order) {
    long at = enterAtomic(offset, Integer.BYTES, order);
    int found = access.fetchBitwise32(region, at, keep, flip, order);
    leave();
    return found;
  }

  /** Replaces an int if it is as expected, and returns whether it was. */
  public boolean compareAndSetInt(long offset, int expected, int value) {
    return compareAndSetInt(offset, expected, value, SEQ_CST);
  }

  /** Replaces an int if it is as expected, and returns whether it was, in the given order. */
  public boolean compareAndSetInt(long offset, int expected, int value, MemoryOrder order) {
    return compareAndExchangeInt(offset, expected, value, order) == expected;
  }

  /** Replaces an int if it is as expected, and returns the one found. */
  public int compareAndExchangeInt(long offset, int expected, int value) {
    return compareAndExchangeInt(offset, expected, value, SEQ_CST);
  }

  /** Replaces an int if it is as expected, and returns the one found, in the given order. */
  public int compareAndExchangeInt(long offset, int expected, int value, MemoryOrder order) {
    long at = enterAtomic(offset, Integer.BYTES, order);
    int found = access.compareAndExchange32(region, at, expected, value, order);
    leave();
    return found;
  }

  /** Loads a long. */
  public long getLong(long offset) {
    return getLong(offset, SEQ_CST);
  }

  /** Loads a long, in the given order. */
  public long getLong(long offset, MemoryOrder order) {
    long at = enterAtomic(offset, Long.BYTES, order);
    long found = access.load64(region, at, order.forLoad());
    leave();
    return found;
  }

  /** Stores a long. */
  public void setLong(long offset, long value) {
    setLong(offset, value, SEQ_CST);
  }

  /** Stores a long, in the given order. */
  public void setLong(long offset, long value, MemoryOrder order) {
    long at = enterAtomic(offset, Long.BYTES, order);
    access.store64(region, at, value, order.forStore());
    leave();
  }

  /** Replaces a long and returns the old one. */
  public long getAndSetLong(long offset, long value) {
    return getAndSetLong(offset, value, SEQ_CST);
  }

  /** Replaces a long and returns the old one, in the given order. */
  public long getAndSetLong(long offset, long value, MemoryOrder order) {
    long at = enterAtomic(offset, Long.BYTES, order);
    long found = access.exchange64(region, at, value, order);
    leave();
    return found;
  }

  /** Adds to a long and returns the old one. */
  public long getAndAddLong(long offset, long delta) {
    return getAndAddLong(offset, delta, SEQ_CST);
  }

  /** Adds to a long and returns the old one, in the given order. */
  public long getAndAddLong(long offset, long delta, MemoryOrder order) {
    long at = enterAtomic(offset, Long.BYTES, order);
    long found = access.fetchAdd64(region, at, delta, order);
    leave();
    return found;
  }

  /** Keeps only the bits of a long that are in a mask, and returns the old one. */
  public long getAndBitwiseAndLong(long offset, long mask) {
    return getAndBitwiseAndLong(offset, mask, SEQ_CST);
  }

  /** As {@link #getAndBitwiseAndLong(long, long)}, in the given order. */
  public long getAndBitwiseAndLong(long offset, long mask, MemoryOrder order) {
    return keepAndFlipLong(offset, mask, 0, order);
  }

  /** Sets the bits of a mask in a long, and returns the old one. */
  public long getAndBitwiseOrLong(long offset, long mask) {
    return getAndBitwiseOrLong(offset, mask, SEQ_CST);
  }

  /** As {@link #getAndBitwiseOrLong(long, long)}, in the given order. */
  public long getAndBitwiseOrLong(long offset, long mask, MemoryOrder order) {
    return keepAndFlipLong(offset, ~mask, mask, order);
  }

  /** Flips the bits of a mask in a long, and returns the old one. */
  public long getAndBitwiseXorLong(long offset, long mask) {
    return getAndBitwiseXorLong(offset, mask, SEQ_CST);
  }

  /** As {@link #getAndBitwiseXorLong(long, long)}, in the given order. */
  public long getAndBitwiseXorLong(long offset, long mask, MemoryOrder order) {
    return keepAndFlipLong(offset, ~0L, mask, order);
  }

  private long keepAndFlipLong(long offset, long keep, long flip, MemoryOrder order) {
    long at = enterAtomic(offset, Long.BYTES, order);
    long found = access.fetchBitwise64(region, at, keep, flip, order);
    leave();
    return found;
  }

  /** Replaces a long if it is as expected, and returns whether it was. */
  public boolean compareAndSetLong(long offset, long expected, long value) {
    return compareAndSetLong(offset, expected, value, SEQ_CST);
  }

  /** Replaces a long if it is as expected, and returns whether it was, in the given order. */
  public boolean compareAndSetLong(long offset, long expected, long value, MemoryOrder order) {
    return compareAndExchangeLong(offset, expected, value, order) == expected;
  }

  /** Replaces a long if it is as expected, and returns the one found. */
  public long compareAndExchangeLong(long offset, long expected, long value) {
    return compareAndExchangeLong(offset, expected, value, SEQ_CST);
  }

  /** Replaces a long if it is as expected, and returns the one found, in the given order. */
  public long compareAndExchangeLong(long offset, long expected, long value, MemoryOrder order) {
    long at = enterAtomic(offset, Long.BYTES, order);
    long found = access.compareAndExchange64(region, at, expected, value, order);
    leave();
    return found;
  }

  /** Loads 128 bits into the first two elements of {@code lowHigh}. */
  public void get128(long offset, long[] lowHigh) {
    get128(offset, lowHigh, SEQ_CST);
  }

  /** Loads 128 bits into the first two elements of {@code lowHigh}, in the given order. */
  public void get128(long offset, long[] lowHigh, MemoryOrder order) {
    enterWide(offset, order).load128(address + offset, pair(lowHigh), order.forLoad());
    leave();
  }

  /** Stores 128 bits. */
  public void set128(long offset, long low, long high) {
    set128(offset, low, high, SEQ_CST);
  }

  /** Stores 128 bits, in the given order. */
  public void set128(long offset, long low, long high, MemoryOrder order) {
    enterWide(offset, order).store128(address + offset, low, high, order.forStore());
    leave();
  }

  /** Replaces 128 bits if they are as expected, and returns whether they were. */
  public boolean compareAndSet128(
      long offset, long expectedLow, long expectedHigh, long newLow, long newHigh) {
    return compareAndSet128(offset, expectedLow, expectedHigh, newLow, newHigh, SEQ_CST);
  }

  /**
   * Replaces 128 bits if they are as expected, and returns whether they were, in the given order.
   */
  public boolean compareAndSet128(
      long offset,
      long expectedLow,
      long expectedHigh,
      long newLow,
      long newHigh,
      MemoryOrder order) {
    boolean replaced =
        enterWide(offset, order)
            .compareAndSet128(address + offset, expectedLow, expectedHigh, newLow, newHigh, order);
    leave();
    return replaced;
  }

  /**
   * Replaces 128 bits if they equal the first two elements of {@code lowHigh}, and returns whether
   * they did. Either way, {@code lowHigh} ends up holding what was found, ready for another try.
   */
  public boolean compareAndExchange128(long offset, long[] lowHigh, long newLow, long newHigh) {
    return compareAndExchange128(offset, lowHigh, newLow, newHigh, SEQ_CST);
  }

  /** As {@link #compareAndExchange128(long, long[], long, long)}, in the given order. */
  public boolean compareAndExchange128(
      long offset, long[] lowHigh, long newLow, long newHigh, MemoryOrder order) {
    boolean replaced =
        enterWide(offset, order)
            .compareAndExchange128(address + offset, pair(lowHigh), newLow, newHigh, order);
    leave();
    return replaced;
  }

  /** Reads a byte plainly. */
  public byte getByte(long offset) {
    byte found = PlainAccess.getByte(region, enter(offset, Byte.BYTES));
    leave();
    return found;
  }

  /** Writes a byte plainly. */
  public void setByte(long offset, byte value) {
    PlainAccess.setByte(region, enter(offset, Byte.BYTES), value);
    leave();
  }

  /** Reads a short plainly. */
  public short getShort(long offset) {
    short found = PlainAccess.getShort(region, enter(offset, Short.BYTES));
    leave();
    return found;
  }

  /** Writes a short plainly. */
  public void setShort(long offset, short value) {
    PlainAccess.setShort(region, enter(offset, Short.BYTES), value);
    leave();
  }

  /** Reads an int plainly, at any alignment. */
  public int getIntUnaligned(long offset) {
    int found = PlainAccess.getInt(region, enter(offset, Integer.BYTES));
    leave();
    return found;
  }

  /** Writes an int plainly, at any alignment. */
  public void setIntUnaligned(long offset, int value) {
    PlainAccess.setInt(region, enter(offset, Integer.BYTES), value);
    leave();
  }

  /** Reads a long plainly, at any alignment. */
  public long getLongUnaligned(long offset) {
    long found = PlainAccess.getLong(region, enter(offset, Long.BYTES));
    leave();
    return found;
  }

  /** Writes a long plainly, at any alignment. */
  public void setLongUnaligned(long offset, long value) {
    PlainAccess.setLong(region, enter(offset, Long.BYTES), value);
    leave();
  }

  /** Reads a float plainly. */
  public float getFloat(long offset) {
    return Float.intBitsToFloat(getIntUnaligned(offset));
  }

  /** Writes a float plainly. */
  public void setFloat(long offset, float value) {
    setIntUnaligned(offset, Float.floatToRawIntBits(value));
  }

  /** Reads a double plainly. */
  public double getDouble(long offset) {
    return Double.longBitsToDouble(getLongUnaligned(offset));
  }

  /** Writes a double plainly. */
  public void setDouble(long offset, double value) {
    setLongUnaligned(offset, Double.doubleToRawLongBits(value));
  }

  /** Copies bytes from this memory to all of an array. */
  public void getBytes(long offset, byte[] target) {
    getBytes(offset, target, 0, target.length);
  }

  /** Copies bytes from this memory to a part of an array. */
  public void getBytes(long offset, byte[] target, int index, int length) {
    Objects.checkFromIndexSize(index, length, target.length);
    BulkAccess.read(region, enter(offset, length), target, index, length);
    leave();
  }

  /**
   * Copies bytes from this memory to a buffer, from its position to its limit, and moves the
   * position there. The two may overlap.
   *
   * @throws ReadOnlyBufferException if the buffer is read-only
   */
  public void getBytes(long offset, ByteBuffer target) {
    if (target.isReadOnly()) {
      throw new ReadOnlyBufferException();
    }
    int length = target.remaining();
    BulkAccess.read(region, enter(offset, length), target, target.position(), length);
    leave();
    target.position(target.limit());
  }

  /** Copies all of an array to this memory. */
  public void setBytes(long offset, byte[] source) {
    setBytes(offset, source, 0, source.length);
  }

  /** Copies a part of an array to this memory. */
  public void setBytes(long offset, byte[] source, int index, int length) {
    Objects.checkFromIndexSize(index, length, source.length);
    BulkAccess.write(region, enter(offset, length), source, index, length);
    leave();
  }

  /**
   * Copies a buffer to this memory, from its position to its limit, and moves the position there.
   * The two may overlap.
   */
  public void setBytes(long offset, ByteBuffer source) {
    int length = source.remaining();
    BulkAccess.write(region, enter(offset, length), source, source.position(), length);
    leave();
    source.position(source.limit());
  }

  /** Sets each of {@code length} bytes to a value. */
  public void fill(long offset, long length, byte value) {
    BulkAccess.fill(region, enter(offset, length), length, value);
    leave();
  }

  /**
   * Waits until an int differs from {@code expected}. Whoever changes it, in any process, then
   * calls {@link #wakeOne} or {@link #wakeAll}; without that, the change is noticed within 100 ms.
   * A change that is quickly undone may be missed. A virtual thread leaves its carrier free.
   *
   * @return true if it differed, in a {@link MemoryOrder#SEQ_CST} load, or false after the timeout
   * @throws IllegalStateException if the memory is closed, before or during the wait
   */
  public boolean awaitChange(long offset, int expected, Duration timeout)
      throws InterruptedException {
    long at = enterAtomic(offset, Integer.BYTES, SEQ_CST);
    boolean hasChanged = waits.awaitChange(at, expected, TimeUnit.NANOSECONDS.convert(timeout));
    leave();
    return hasChanged;
  }

  /** Wakes at least one thread that waits on an int, in any process, so that it rechecks it. */
  public void wakeOne(long offset) {
    waits.wake(enterAtomic(offset, Integer.BYTES, SEQ_CST), 1);
    leave();
  }

  /** Wakes every thread that waits on an int, in any process, so that each rechecks it. */
  public void wakeAll(long offset) {
    waits.wake(enterAtomic(offset, Integer.BYTES, SEQ_CST), Integer.MAX_VALUE);
    leave();
  }

  /**
   * Frees or unmaps the memory: at once if the native library is loaded, or else when the collector
   * gets to it. Memory that is never closed is left to the collector. It closes every slice and
   * binding of the memory, and ends their waits. Closing again does nothing.
   */
  @Override
  public void close() {
    waits.closeRegion();
  }

  /** Checks that the memory is open and the range is inside it, and returns its region offset. */
  private long enter(long offset, long bytes) {
    checkOpen();
    if (offset < 0 || bytes < 0 || offset > size - bytes) {
      throw outside(offset, bytes);
    }
    return start + offset;
  }

  private long enterAtomic(long offset, int bytes, MemoryOrder order) {
    Objects.requireNonNull(order);
    long at = enter(offset, bytes);
    if (((address + offset) & (bytes - 1)) != 0) {
      throw misaligned(offset, bytes);
    }
    if (isBorrowed) {
      // Native code cannot tell that the buffer's arena has been closed, but this throws if it has.
      byte unused = region.chunkAt(0).get(0);
    }
    return at;
  }

  private WideAccess enterWide(long offset, MemoryOrder order) {
    if (Foreign.IS_USABLE
        && offset >= 0
        && offset < quickWideEnd
        && (offset & (PAIR_BYTES - 1)) == 0) {
      Objects.requireNonNull(order);
      checkOpen();
      return FfmWideAccess.INSTANCE; // a constant, which spares a test of its class
    }
    if (wide == null) {
      throw no128();
    }
    long unused = enterAtomic(offset, PAIR_BYTES, order);
    return wide;
  }

  private void leave() {
    // Keeps a relaxed load before the check: if it read the zero pages of a close, this must throw.
    VarHandle.loadLoadFence();
    checkOpen();
    Reference.reachabilityFence(region);
  }

  private void checkOpen() {
    if (region.isClosed()) {
      throw new IllegalStateException("the memory is closed");
    }
  }

  private static long[] pair(long[] lowHigh) {
    if (lowHigh.length < 2) {
      throw new IllegalArgumentException(
          "an array of " + lowHigh.length + " cannot hold two longs");
    }
    return lowHigh;
  }

  private RuntimeException outside(long offset, long bytes) {
    return new IndexOutOfBoundsException(
        "%d bytes at offset %d are outside the memory's %d".formatted(bytes, offset, size));
  }

  private static RuntimeException misaligned(long offset, int bytes) {
    return new IllegalArgumentException(
        "the address at offset %d is not aligned to %d bytes".formatted(offset, bytes));
  }

  private UnsupportedOperationException no128() {
    if (binding == Binding.VAR_HANDLE) {
      return new UnsupportedOperationException("the VAR_HANDLE binding has no 128-bit operations");
    }
    NativeLibrary.require("a 128-bit operation");
    return new UnsupportedOperationException("this CPU has no " + NativeAtomics.cas128Name());
  }
}

package io.tandem.atomic;

import static io.tandem.atomic.MemoryOrder.SEQ_CST;

import io.tandem.internal.bindings.Access;
import io.tandem.internal.bindings.JnaAccess;
import io.tandem.internal.bindings.JniAccess;
import io.tandem.internal.bindings.VarHandleAccess;
import io.tandem.internal.bindings.WideAccess;
import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.memory.MemoryRegions;
import io.tandem.internal.memory.Region;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Objects;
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
 * <p>Any thread may call any method. Every operation is lock-free, also between processes that map
 * one file, and is {@link MemoryOrder#SEQ_CST} unless it is given an order. Of a 128-bit value,
 * "low" is the long at the lower offset.
 *
 * <p>An operation throws {@link IndexOutOfBoundsException} outside the memory, {@link
 * IllegalArgumentException} at an address that is not a multiple of its size, and {@link
 * IllegalStateException} once the memory is closed. One that is overtaken by {@link #close} throws
 * too, and may have taken effect. The 128-bit operations throw {@link
 * UnsupportedOperationException} unless {@link Cpu#hasAtomic128}, and on {@link
 * Binding#VAR_HANDLE}.
 */
public final class NativeMemory implements AutoCloseable {
  private static final int PAIR_BYTES = 16;

  static {
    MemoryRegions.install(memory -> ((NativeMemory) memory).region);
  }

  private final Region region;
  private final Binding binding;
  private final Access access;
  private final @Nullable WideAccess wide;
  private final boolean isBorrowed;

  private NativeMemory(Region region, Binding binding, boolean isBorrowed) {
    this.region = region;
    this.binding = binding;
    this.isBorrowed = isBorrowed;
    WideAccess nativeAccess = binding == Binding.JNA ? new JnaAccess() : new JniAccess();
    boolean isNative = binding == Binding.JNI || binding == Binding.JNA;
    this.access = isNative ? nativeAccess : new VarHandleAccess();
    this.wide = binding != Binding.VAR_HANDLE && Cpu.hasAtomic128() ? nativeAccess : null;
  }

  /**
   * Allocates zeroed memory that is aligned to 128 bytes.
   *
   * @throws IllegalArgumentException unless the size is between 1 byte and 64 TiB
   * @throws OutOfMemoryError if the system has not that much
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

  private static NativeMemory owning(Region region) {
    try {
      return new NativeMemory(region, Binding.FASTEST, false);
    } catch (RuntimeException | Error e) {
      region.close();
      throw e;
    }
  }

  /**
   * Views a buffer's bytes from its position to its limit. Closing the view leaves the buffer as it
   * is. Whoever can free the buffer by hand must not do so during a call.
   *
   * @throws IllegalArgumentException unless the buffer is direct and writable
   */
  public static NativeMemory wrap(ByteBuffer buffer) {
    if (!buffer.isDirect() || buffer.isReadOnly()) {
      throw new IllegalArgumentException(buffer + " is not a direct, writable buffer");
    }
    return new NativeMemory(Region.wrap(buffer), Binding.FASTEST, true);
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
    return new NativeMemory(region, binding, isBorrowed);
  }

  /** Returns the binding, which is {@link Binding#FASTEST} unless another was chosen. */
  public Binding binding() {
    return binding;
  }

  /** Returns the size in bytes. */
  public long size() {
    return region.size();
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
    enter(offset, Integer.BYTES, order);
    int found = access.load32(region, offset, order.forLoad());
    leave();
    return found;
  }

  /** Stores an int. */
  public void setInt(long offset, int value) {
    setInt(offset, value, SEQ_CST);
  }

  /** Stores an int, in the given order. */
  public void setInt(long offset, int value, MemoryOrder order) {
    enter(offset, Integer.BYTES, order);
    access.store32(region, offset, value, order.forStore());
    leave();
  }

  /** Replaces an int and returns the old one. */
  public int getAndSetInt(long offset, int value) {
    return getAndSetInt(offset, value, SEQ_CST);
  }

  /** Replaces an int and returns the old one, in the given order. */
  public int getAndSetInt(long offset, int value, MemoryOrder order) {
    enter(offset, Integer.BYTES, order);
    int found = access.exchange32(region, offset, value, order);
    leave();
    return found;
  }

  /** Adds to an int and returns the old one. */
  public int getAndAddInt(long offset, int delta) {
    return getAndAddInt(offset, delta, SEQ_CST);
  }

  /** Adds to an int and returns the old one, in the given order. */
  public int getAndAddInt(long offset, int delta, MemoryOrder order) {
    enter(offset, Integer.BYTES, order);
    int found = access.fetchAdd32(region, offset, delta, order);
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
    enter(offset, Integer.BYTES, order);
    int found = access.compareAndExchange32(region, offset, expected, value, order);
    leave();
    return found;
  }

  /** Loads a long. */
  public long getLong(long offset) {
    return getLong(offset, SEQ_CST);
  }

  /** Loads a long, in the given order. */
  public long getLong(long offset, MemoryOrder order) {
    enter(offset, Long.BYTES, order);
    long found = access.load64(region, offset, order.forLoad());
    leave();
    return found;
  }

  /** Stores a long. */
  public void setLong(long offset, long value) {
    setLong(offset, value, SEQ_CST);
  }

  /** Stores a long, in the given order. */
  public void setLong(long offset, long value, MemoryOrder order) {
    enter(offset, Long.BYTES, order);
    access.store64(region, offset, value, order.forStore());
    leave();
  }

  /** Replaces a long and returns the old one. */
  public long getAndSetLong(long offset, long value) {
    return getAndSetLong(offset, value, SEQ_CST);
  }

  /** Replaces a long and returns the old one, in the given order. */
  public long getAndSetLong(long offset, long value, MemoryOrder order) {
    enter(offset, Long.BYTES, order);
    long found = access.exchange64(region, offset, value, order);
    leave();
    return found;
  }

  /** Adds to a long and returns the old one. */
  public long getAndAddLong(long offset, long delta) {
    return getAndAddLong(offset, delta, SEQ_CST);
  }

  /** Adds to a long and returns the old one, in the given order. */
  public long getAndAddLong(long offset, long delta, MemoryOrder order) {
    enter(offset, Long.BYTES, order);
    long found = access.fetchAdd64(region, offset, delta, order);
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
    enter(offset, Long.BYTES, order);
    long found = access.compareAndExchange64(region, offset, expected, value, order);
    leave();
    return found;
  }

  /** Loads 128 bits into the first two elements of {@code lowHigh}. */
  public void get128(long offset, long[] lowHigh) {
    get128(offset, lowHigh, SEQ_CST);
  }

  /** Loads 128 bits into the first two elements of {@code lowHigh}, in the given order. */
  public void get128(long offset, long[] lowHigh, MemoryOrder order) {
    enterWide(offset, order).load128(region.address() + offset, pair(lowHigh), order.forLoad());
    leave();
  }

  /** Stores 128 bits. */
  public void set128(long offset, long low, long high) {
    set128(offset, low, high, SEQ_CST);
  }

  /** Stores 128 bits, in the given order. */
  public void set128(long offset, long low, long high, MemoryOrder order) {
    enterWide(offset, order).store128(region.address() + offset, low, high, order.forStore());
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
            .compareAndSet128(
                region.address() + offset, expectedLow, expectedHigh, newLow, newHigh, order);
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
            .compareAndExchange128(
                region.address() + offset, pair(lowHigh), newLow, newHigh, order);
    leave();
    return replaced;
  }

  /**
   * Frees or unmaps the memory: at once if the native library is loaded, or else when the collector
   * gets to it. Memory that is never closed is left to the collector. Closing again does nothing.
   */
  @Override
  public void close() {
    region.close();
  }

  private void enter(long offset, int bytes, MemoryOrder order) {
    Objects.requireNonNull(order);
    checkOpen();
    if (offset < 0
        || offset > region.size() - bytes
        || ((region.address() + offset) & (bytes - 1)) != 0) {
      throw badOffset(offset, bytes);
    }
    if (isBorrowed) {
      // Native code cannot tell that the buffer's arena has been closed, but this throws if it has.
      byte unused = region.chunkAt(0).get(0);
    }
  }

  private WideAccess enterWide(long offset, MemoryOrder order) {
    if (wide == null) {
      throw no128();
    }
    enter(offset, PAIR_BYTES, order);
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

  private RuntimeException badOffset(long offset, int bytes) {
    if (offset < 0 || offset > size() - bytes) {
      return new IndexOutOfBoundsException(
          "%d bytes at offset %d are outside the memory's %d".formatted(bytes, offset, size()));
    }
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

package io.tandem.realtime;

import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.NativeRealtime;
import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.Region;
import java.lang.ref.Reference;
import java.util.Objects;

/**
 * An array of longs, any two of which can be compared and set in one atomic step.
 *
 * <pre>{@code
 * try (Dcas accounts = Dcas.create(100)) {
 *   long from;
 *   long to;
 *   do {
 *     from = accounts.get(3);
 *     to = accounts.get(42);
 *   } while (!accounts.compareAndSet(3, from, from - 10, 42, to, to + 10));
 * }
 * }</pre>
 *
 * <p>Any thread of this process may call any method, virtual ones too. Every operation is
 * linearizable, has the memory effects of a volatile access, allocates nothing, and is lock-free: a
 * thread that finds another's operation in its way finishes it.
 *
 * <p>An operation throws {@link IndexOutOfBoundsException} for a bad index, {@link
 * IllegalArgumentException} for a value below {@link #MIN_VALUE}, and {@link IllegalStateException}
 * once the array is closed, or if 8,192 other live platform threads have used this class.
 */
public final class Dcas implements AutoCloseable {
  /** The least value that can be held. The 2^28 below it mark a word that is being changed. */
  public static final long MIN_VALUE = Long.MIN_VALUE + (1 << 28);

  // A helper touches only the words of an operation that it met here, so they are all in this
  // region, which its own call keeps mapped.
  private final Region region;
  private final long address;
  private final int length;

  private Dcas(int length) {
    this.region = Region.allocate((long) length * Long.BYTES);
    this.address = region.address();
    this.length = length;
  }

  /**
   * Makes an array of zeros, off the heap.
   *
   * @throws IllegalArgumentException if the length is less than 2
   * @throws OutOfMemoryError if the system does not have that much memory
   * @throws UnsupportedOperationException without the native library
   */
  public static Dcas create(int length) {
    if (length < 2) {
      throw new IllegalArgumentException("a length of " + length + " is less than 2");
    }
    NativeLibrary.require("Dcas");
    return new Dcas(length);
  }

  /** Returns the number of longs. */
  public int length() {
    return length;
  }

  /** Returns one long. */
  public long get(int index) {
    long value = NativeRealtime.load(addressOf(index));
    leave(value >= MIN_VALUE ? Status.OK : NativeRealtime.failureOfLoad(value));
    return value;
  }

  /** Replaces one long. */
  public void set(int index, long value) {
    leave(NativeRealtime.store(addressOf(index), checked(value)));
  }

  /**
   * Replaces two longs if both are as expected, and returns whether they were. If not, neither has
   * changed.
   *
   * @throws IllegalArgumentException if the indexes are equal
   */
  public boolean compareAndSet(
      int first,
      long firstExpected,
      long firstValue,
      int second,
      long secondExpected,
      long secondValue) {
    if (first == second) {
      throw new IllegalArgumentException("both indexes are " + first + ", and they must differ");
    }
    int status =
        NativeRealtime.compareAndSet(
            addressOf(first),
            checked(firstExpected),
            checked(firstValue),
            addressOf(second),
            checked(secondExpected),
            checked(secondValue));
    leave(status);
    return status == Status.OK;
  }

  /** Frees the memory, which is otherwise left to the collector. Closing again does nothing. */
  @Override
  public void close() {
    region.close();
  }

  private long addressOf(int index) {
    checkOpen();
    return address + (long) Objects.checkIndex(index, length) * Long.BYTES;
  }

  private static long checked(long value) {
    if (value < MIN_VALUE) {
      throw new IllegalArgumentException(
          value + " cannot be held: it is below Dcas.MIN_VALUE, " + MIN_VALUE);
    }
    return value;
  }

  /** A call that met the zero pages of a close has a meaningless result. */
  private void leave(int status) {
    checkOpen();
    Reference.reachabilityFence(region);
    if (status != Status.OK && status != Status.MISMATCH) {
      throw new IllegalStateException(
          status == Status.BUSY
              ? "8192 other live platform threads have used Dcas; use fewer, or virtual threads"
              : "the C library has no thread-specific key or memory left for Dcas");
    }
  }

  private void checkOpen() {
    if (region.isClosed()) {
      throw new IllegalStateException("the array is closed");
    }
  }
}

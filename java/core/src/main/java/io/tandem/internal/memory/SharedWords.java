package io.tandem.internal.memory;

import static io.tandem.internal.memory.Words.LONG;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;

/**
 * Ordered access to the aligned 64-bit words of a mapping, by byte offset. It is a base class, not
 * a member, because each fence has the compiler load every field again, and one hop less counts.
 */
public abstract class SharedWords {
  /**
   * There a plain access is whole, and ordered if the compiler leaves it in place, so the fences
   * below are no instructions. A VarHandle would add a dozen checks.
   */
  private static final boolean IS_X86_64 = "amd64".equals(System.getProperty("os.arch"));

  private final ByteBuffer bytes;
  private final LongBuffer words;

  protected SharedWords(ByteBuffer mapping) {
    bytes = mapping;
    words = mapping.duplicate().order(ByteOrder.nativeOrder()).asLongBuffer();
  }

  protected final long getAcquire(int offset) {
    if (!IS_X86_64) {
      return (long) LONG.getAcquire(bytes, offset);
    }
    long value = words.get(offset >>> 3);
    VarHandle.acquireFence();
    return value;
  }

  protected final void setRelease(int offset, long value) {
    if (IS_X86_64) {
      VarHandle.releaseFence();
      words.put(offset >>> 3, value);
    } else {
      LONG.setRelease(bytes, offset, value);
    }
  }

  /**
   * A release of other off-heap words, though not of the heap. On x86-64 it spares the loads that
   * follow a fence: a compiler must keep accesses in order if their addresses may be the same,
   * which holds unless both offsets are constants. It may drop the store in favour of a later one.
   */
  protected final void setInOrder(int offset, long value) {
    if (IS_X86_64) {
      words.put(offset >>> 3, value);
    } else {
      LONG.setRelease(bytes, offset, value);
    }
  }

  /** Stays after an earlier store for the same reason, as far as the compiler goes. */
  protected final long getInOrder(int offset) {
    return IS_X86_64 ? words.get(offset >>> 3) : (long) LONG.getAcquire(bytes, offset);
  }

  protected final long getVolatile(int offset) {
    return IS_X86_64 ? getAcquire(offset) : (long) LONG.getVolatile(bytes, offset);
  }

  protected final void setVolatile(int offset, long value) {
    if (IS_X86_64) {
      setRelease(offset, value);
      VarHandle.fullFence();
    } else {
      LONG.setVolatile(bytes, offset, value);
    }
  }

  protected final boolean compareAndSet(int offset, long expected, long value) {
    return (boolean) LONG.compareAndSet(bytes, offset, expected, value);
  }

  /** For a hint: it may be stale, or on a 32-bit CPU torn. */
  protected final long getPlain(int offset) {
    return words.get(offset >>> 3);
  }

  /** For a word whose new value no other thread needs before a later release. */
  protected final void setPlain(int offset, long value) {
    words.put(offset >>> 3, value);
  }
}

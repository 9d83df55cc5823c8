package io.tandem.internal.memory;

import static io.tandem.internal.memory.Words.LONG;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;

/**
 * Ordered access to the aligned 64-bit words of a mapping, by byte offset. It is a base class, not
 * a member, because the compiler reloads every field after a fence, so each indirection has a cost.
 */
public abstract class SharedWords {
  /**
   * On x86-64 a plain access is atomic, and is ordered unless the compiler moves it, so the acquire
   * and release fences below emit no instructions. A VarHandle would add a dozen checks.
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
   * A store that releases earlier accesses to off-heap words, but not to the heap. On x86-64 it
   * uses no fence, which avoids reloading fields. It relies on the compiler keeping accesses in
   * order if they may alias, as they may unless both offsets are constants. The compiler may drop
   * the store in favour of a later one.
   */
  protected final void setInOrder(int offset, long value) {
    if (IS_X86_64) {
      words.put(offset >>> 3, value);
    } else {
      LONG.setRelease(bytes, offset, value);
    }
  }

  /**
   * A load that the compiler keeps after an earlier store, as for {@link #setInOrder}. The CPU may
   * still reorder the two.
   */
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

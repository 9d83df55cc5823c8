package io.tandem.internal.memory;

import static io.tandem.internal.memory.Words.LONG;

import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;

/**
 * Ordered access to the aligned 64-bit words of a region under 2 GiB, by byte offset. Nothing
 * checks an offset. It is a base class, not a member, because the compiler reloads every field
 * after a fence, so each indirection has a cost.
 */
public abstract class SharedWords {
  /**
   * On x86-64 a plain access is atomic, and is ordered unless the compiler moves it, so the acquire
   * and release fences below emit no instructions.
   */
  private static final boolean IS_X86_64 = "amd64".equals(System.getProperty("os.arch"));

  private final Region region;
  private final long address;

  protected SharedWords(Region region) {
    this.region = region;
    address = region.address();
    RawMemory.link();
  }

  protected final Region region() {
    return region;
  }

  private long addressOf(int offset) {
    return RawMemory.bounded(address) + Integer.toUnsignedLong(offset);
  }

  protected final long getAcquire(int offset) {
    if (!IS_X86_64) {
      return RawMemory.getLongVolatile(region, addressOf(offset));
    }
    long value = RawMemory.getLong(region, addressOf(offset));
    VarHandle.acquireFence();
    return value;
  }

  protected final void setRelease(int offset, long value) {
    if (IS_X86_64) {
      VarHandle.releaseFence();
      RawMemory.putLong(region, addressOf(offset), value);
    } else {
      releaseThroughBuffer(offset, value);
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
      RawMemory.putLong(region, addressOf(offset), value);
    } else {
      releaseThroughBuffer(offset, value);
    }
  }

  private void releaseThroughBuffer(int offset, long value) {
    LONG.setRelease(region.chunkAt(0), offset, value);
    Reference.reachabilityFence(this);
  }

  protected final boolean compareAndSet(int offset, long expected, long value) {
    return RawMemory.compareAndSetLong(region, addressOf(offset), expected, value);
  }

  /** For a hint, or a word that no other thread is writing. On a 32-bit CPU it may be torn. */
  protected final long getPlain(int offset) {
    return RawMemory.getLong(region, addressOf(offset));
  }

  /** For a hint. */
  protected final int getPlainInt(int offset) {
    return RawMemory.getInt(region, addressOf(offset));
  }

  /** For a word whose new value no other thread needs before a later release. */
  protected final void setPlain(int offset, long value) {
    RawMemory.putLong(region, addressOf(offset), value);
  }
}

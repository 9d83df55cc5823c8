package io.tandem.internal.jni;

/** The C deque. A slot picks a node cache that only the calling thread uses; -1 picks none. */
public final class NativeDeques {
  public static final int SLOTS = 64;

  // How a try ended, as in deque/deque.h.
  public static final int DONE = 0;
  public static final int REFUSED = 1;
  public static final int LOST = 2;
  public static final int DECLINED = 3;

  /**
   * A marked poll returns its element, or this plus how it ended. After {@link #DONE} the element
   * looks like a mark, and {@link #escapedValue} has it.
   */
  public static final long FIRST_MARK = Long.MIN_VALUE;

  private NativeDeques() {}

  public static native boolean isSupported(int engine);

  /** Returns 0 if memory is short. */
  public static native long create(
      int engine, int capacity, int threads, int backoffMinNanos, int backoffMaxNanos);

  public static native void age(long deque, int steps);

  /** Gives the memory back. Calls stay harmless, and meaningless, until {@link #destroy}. */
  public static native void close(long deque);

  public static native void destroy(long deque);

  public static native boolean offer(long deque, int slot, int side, long value);

  public static native long pollMarked(long deque, int slot, int side);

  public static native long escapedValue(long deque, int slot);

  /** One attempt on the fast path, on a lock-free engine and with a slot. Returns how it ended. */
  public static native int tryOffer(long deque, int slot, int side, long value);

  /** The same for a marked poll. */
  public static native long tryPoll(long deque, int slot, int side);

  public static native long peek(long deque, int side, long ifEmpty);

  public static native int offerBatch(
      long deque, int slot, int side, long[] source, int offset, int length);

  public static native int pollBatch(
      long deque, int slot, int side, long[] target, int offset, int length);

  public static native int size(long deque);

  /** Returns the size, or -1 if the deque changed meanwhile. It copies only if all will fit. */
  public static native int copy(long deque, long[] target);
}

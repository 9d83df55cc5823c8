package io.tandem.deque;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * An atomic word with no neighbours on its pair of cache lines. It is a field, since an array would
 * cost every operation one more dependent load. HotSpot keeps a class's longs in their order.
 */
@SuppressWarnings("UnusedVariable")
abstract class PaddedWord {
  private static final VarHandle WORD = findWord();

  private long a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, aa, ab, ac, ad, ae;
  private volatile long word;
  private long z0, z1, z2, z3, z4, z5, z6, z7, z8, z9, za, zb, zc, zd, ze;

  final long read() {
    return word;
  }

  final void set(long value) {
    word = value;
  }

  final boolean compareAndSet(long expected, long value) {
    return WORD.compareAndSet(this, expected, value);
  }

  private static VarHandle findWord() {
    try {
      return MethodHandles.lookup().findVarHandle(PaddedWord.class, "word", long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("PaddedWord has no word", e);
    }
  }
}

package io.tandem.internal.bindings;

import static io.tandem.internal.bindings.Access.codeOf;
import static io.tandem.internal.jni.NativeAtomics.WRONG_GUESS;

import io.tandem.atomic.MemoryOrder;
import io.tandem.internal.jni.NativeAtomics;

/**
 * A 128-bit load that passes no array. A native call returns at most 64 bits, and filling an array
 * costs more than the call. So Java reads the high word as a guess, and the call, which loads both
 * words at once, returns the low one if the guess was right.
 *
 * <p>CONFIRMED: a guess counts only if an atomic load has found the same bits. That load is the
 * operation.
 */
abstract class GuessingAccess implements WideAccess {
  /** Reads an aligned word plainly. */
  abstract long guess(long address);

  /** As {@link NativeAtomics#loadLow128}. */
  abstract long loadLow128(long address, long high);

  @Override
  public final void load128(long address, long[] found, MemoryOrder order) {
    long high = guess(address + Long.BYTES);
    long low = loadLow128(address, high);
    if (low == WRONG_GUESS) {
      // Do not guess again: a writer could make every guess wrong, or the low word may really have
      // that value.
      NativeAtomics.load128(address, found, codeOf(order));
      return;
    }
    found[0] = low;
    found[1] = high;
  }
}

package io.tandem.stress;

import io.tandem.atomic.Binding;
import io.tandem.atomic.NativeMemory;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Zeroed native bytes for one race, and a view of them for each actor. Successive slots go through
 * every pairing of the fast bindings, so each races against itself and against the other.
 *
 * <p>Races come by the million and are never closed, so slots are reused in turn.
 */
final class Slot {
  private static final int BYTES = 128;

  /** Many times more than the races that jcstress prepares at once. */
  private static final int COUNT = 1 << 17;

  private static final NativeMemory MEMORY = NativeMemory.allocate((long) COUNT * BYTES);
  private static final NativeMemory[] VIEWS = {
    MEMORY.withBinding(Binding.VAR_HANDLE), MEMORY.withBinding(Binding.JNI)
  };
  private static final NativeMemory[] WIDE_VIEWS = {MEMORY, VIEWS[1]};
  private static final AtomicInteger ISSUED = new AtomicInteger();

  /** A run of races has the same pairing, so that neither actor's pace keeps changing. */
  private static final int RUN_SHIFT = 10;

  final NativeMemory first;
  final NativeMemory second;

  /** The offsets of two 16-byte words, on different cache lines. */
  final long x;

  final long y;

  private Slot(NativeMemory[] views) {
    int number = ISSUED.getAndIncrement() & (COUNT - 1);
    first = views[(number >> RUN_SHIFT) & 1];
    second = views[(number >> (RUN_SHIFT + 1)) & 1];
    x = (long) number * BYTES;
    y = x + BYTES / 2;
    MEMORY.setLong(x, 0);
    MEMORY.setLong(x + Long.BYTES, 0);
    MEMORY.setLong(y, 0);
  }

  static Slot next() {
    return new Slot(VIEWS);
  }

  /** With only the bindings that have 128-bit operations. */
  static Slot nextWide() {
    return new Slot(WIDE_VIEWS);
  }
}

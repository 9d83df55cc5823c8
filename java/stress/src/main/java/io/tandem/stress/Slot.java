package io.tandem.stress;

import io.tandem.atomic.Binding;
import io.tandem.atomic.NativeMemory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * Zeroed native bytes for one race, and a view of them for each actor. Successive slots go through
 * every pairing of the fast bindings, so each races against itself and against the others.
 *
 * <p>Races come by the million and are never closed, so slots are reused in turn.
 */
final class Slot {
  private static final int BYTES = 128;

  /** Many times more than the races that jcstress prepares at once. */
  private static final int COUNT = 1 << 17;

  private static final NativeMemory MEMORY = NativeMemory.allocate((long) COUNT * BYTES);
  private static final NativeMemory[] VIEWS = viewsOf(Binding.VAR_HANDLE, Binding.JNI, Binding.FFM);
  private static final NativeMemory[] WIDE_VIEWS = viewsOf(Binding.JNI, Binding.FFM);
  private static final AtomicInteger ISSUED = new AtomicInteger();

  /** Consecutive races use the same pairing, so that each actor's speed stays steady. */
  private static final int RUN_SHIFT = 10;

  final NativeMemory first;
  final NativeMemory second;

  /** The offsets of two 16-byte words, on different cache lines. */
  final long x;

  final long y;

  private Slot(NativeMemory[] views) {
    int number = ISSUED.getAndIncrement() & (COUNT - 1);
    int run = number >> RUN_SHIFT;
    first = views[run % views.length];
    second = views[run / views.length % views.length];
    x = (long) number * BYTES;
    y = x + BYTES / 2;
    MEMORY.setLong(x, 0);
    MEMORY.setLong(x + Long.BYTES, 0);
    MEMORY.setLong(y, 0);
  }

  private static NativeMemory[] viewsOf(Binding... bindings) {
    return Stream.of(bindings)
        .filter(binding -> binding != Binding.FFM || binding.isSupported())
        .map(MEMORY::withBinding)
        .toArray(NativeMemory[]::new);
  }

  static Slot next() {
    return new Slot(VIEWS);
  }

  /** With only the bindings that have 128-bit operations. */
  static Slot nextWide() {
    return new Slot(WIDE_VIEWS);
  }
}

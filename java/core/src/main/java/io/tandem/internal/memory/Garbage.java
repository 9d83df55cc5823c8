package io.tandem.internal.memory;

import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** Brings about a collection. */
final class Garbage {
  private static final int LITTER_BYTES = 64 * 1024;

  /** Keeps the compiler from dropping the allocations. */
  @SuppressWarnings("unused")
  private static volatile byte @Nullable [] litter;

  private Garbage() {}

  static void collect() {
    WeakReference<Object> witness = new WeakReference<>(new Object());
    System.gc();
    // Under -XX:+DisableExplicitGC, only filling the young generation will do.
    for (long left = Runtime.getRuntime().maxMemory();
        left > 0 && !witness.refersTo(null);
        left -= LITTER_BYTES) {
      litter = new byte[LITTER_BYTES];
    }
    litter = null;
  }
}

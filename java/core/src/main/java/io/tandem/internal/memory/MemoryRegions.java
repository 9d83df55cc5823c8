package io.tandem.internal.memory;

import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Lets other packages reach the region of a NativeMemory. For a slice that is the whole region, so
 * its offsets differ. The type is Object because this package imports no other.
 */
public final class MemoryRegions {
  private static volatile @Nullable Function<Object, Region> finder;

  private MemoryRegions() {}

  /** NativeMemory calls this as its class is initialised, and so before it has an instance. */
  public static void install(Function<Object, Region> regionOfMemory) {
    finder = regionOfMemory;
  }

  public static Region of(Object memory) {
    Objects.requireNonNull(memory);
    return Objects.requireNonNull(finder).apply(memory);
  }
}

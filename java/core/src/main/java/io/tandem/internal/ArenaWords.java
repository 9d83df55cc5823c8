package io.tandem.internal;

import java.nio.LongBuffer;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lets the collections read an arena's memory directly, without making its layout public. */
public final class ArenaWords {
  private static @Nullable Function<Object, LongBuffer> viewer;

  private ArenaWords() {}

  /** Called as the arena's class is initialised, and so before any arena exists. */
  public static void register(Function<Object, LongBuffer> viewOfArena) {
    viewer = viewOfArena;
  }

  /** The words of an arena's first chunk. */
  public static LongBuffer of(Object arena) {
    return Objects.requireNonNull(viewer).apply(arena);
  }

  public static int wordOf(int node, int field) {
    return node + 1 + field;
  }
}

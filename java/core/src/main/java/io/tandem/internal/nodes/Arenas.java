package io.tandem.internal.nodes;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Gives the collections unchecked access to a node arena, which the public API does not offer. */
public abstract class Arenas {
  private static @Nullable Arenas registered;

  /** Called as the arena's class is initialised. */
  public static void register(Arenas arenas) {
    registered = arenas;
  }

  /** The arena's class must have been initialised. */
  public static Arenas get() {
    return Objects.requireNonNull(registered);
  }

  public abstract NodeWords wordsOf(Object arena);

  public abstract NodeSupply supplyOf(Object arena);
}

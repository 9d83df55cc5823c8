package io.tandem.internal.nodes;

import java.nio.LongBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What the collections may do with a node arena, and users may not, since it bares the layout. */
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

  public static int wordOf(int node, int field) {
    return node + 1 + field;
  }

  /** The words of an arena's first chunk. */
  public abstract LongBuffer wordsOf(Object arena);

  /**
   * An arena with hazard pointers whose nodes have no header. Field 0 must be a link that nobody
   * follows once it is marked and its node unlinked, and the last field must be data.
   */
  public abstract Object createPacked(long capacity, int fields, int roots);
}

package io.tandem.internal.memory;

import java.lang.ref.Cleaner;

/** The one thread that frees native resources once their owners are unreachable. */
public final class Reaper {
  private static final Cleaner CLEANER = Cleaner.create();

  private Reaper() {}

  /** The action must not refer to the owner. It runs at most once. */
  public static Cleaner.Cleanable watch(Object owner, Runnable action) {
    return CLEANER.register(owner, action);
  }
}

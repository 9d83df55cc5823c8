package io.tandem.testing;

import java.util.function.Supplier;

/** Makes structures that garble each node as they free it. */
public final class Poison {
  private static final String PROPERTY = "tandem.reclaim.poison";

  private Poison() {}

  public static synchronized <T> T during(Supplier<T> creation) {
    System.setProperty(PROPERTY, "true");
    try {
      return creation.get();
    } finally {
      System.clearProperty(PROPERTY);
    }
  }
}

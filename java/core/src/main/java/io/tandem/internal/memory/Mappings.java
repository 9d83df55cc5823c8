package io.tandem.internal.memory;

import java.util.ArrayList;

/** The mappings that end with one owner. It keeps their addresses until then. */
public final class Mappings {
  // Room is made first: a range that was adopted and then dropped would be unmapped while in use.
  private final ArrayList<Mapping> all = new ArrayList<>(1);

  /** Takes over a range that the C library mapped, unless it throws. */
  public synchronized Mapping adopt(long address, long bytes) {
    all.ensureCapacity(all.size() + 1);
    return add(Mapping.adopt(address, bytes));
  }

  public synchronized Mapping allocate(long bytes) {
    all.ensureCapacity(all.size() + 1);
    return add(Mapping.allocate(bytes));
  }

  private Mapping add(Mapping mapping) {
    all.add(mapping);
    return mapping;
  }

  public synchronized boolean isEmpty() {
    return all.isEmpty();
  }

  /** It allocates nothing. */
  public synchronized void blank() {
    for (int i = 0; i < all.size(); i++) {
      all.get(i).blank();
    }
  }
}

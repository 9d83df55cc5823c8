package io.tandem.internal.memory;

import java.util.ArrayList;

/** The mappings of one owner, which are closed together. This object keeps them reachable. */
public final class Mappings {
  // The list is grown before a range is adopted. If adding failed afterwards, the range would be
  // unmapped while still in use.
  private final ArrayList<Mapping> all = new ArrayList<>(1);

  /**
   * Takes ownership of a range that the C library mapped. If this throws, the caller still owns it.
   */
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

  /** Calls {@link Mapping#blank} on every mapping, without allocating. */
  public synchronized void blank() {
    for (int i = 0; i < all.size(); i++) {
      all.get(i).blank();
    }
  }
}

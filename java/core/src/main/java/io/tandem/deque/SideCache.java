package io.tandem.deque;

import io.tandem.internal.nodes.NodeCache;
import org.jspecify.annotations.Nullable;

/** All that a thread keeps for one side of a JAVA deque, so that one look-up finds it. */
@SuppressWarnings("UnusedVariable")
final class SideCache extends NodeCache {
  /** False for the cache that is shared by all the threads that have no slot. It stays empty. */
  final boolean hasSlot;

  /** Only a thread that has the slot puts itself here, so it may trust a plain read. */
  @Nullable Thread owner;

  int spareAnchor = JavaHeader.NO_ANCHOR;

  // As NodeCache's padding.
  private int z0, z1, z2, z3, z4, z5, z6, z7, z8, z9, za, zb, zc, zd, ze;

  SideCache(boolean hasSlot) {
    this.hasSlot = hasSlot;
  }
}

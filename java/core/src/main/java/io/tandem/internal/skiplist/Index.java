package io.tandem.internal.skiplist;

import static io.tandem.reclaim.NodeArena.NONE;

import io.tandem.reclaim.Guard;

/**
 * Maintains the index levels above the elements. A seeded hash gives each key a height, so that one
 * key in four reaches each next level, in whatever order keys come and go.
 *
 * <p>INDEX_REPAIRED: a thread that changes a key in one level then makes that level agree with the
 * one below, and the level above agree with it. The last thread to do so has no race, so when no
 * change is in progress the index has exactly one node for each level of each element's height. A
 * node is missing only if memory ran out.
 */
final class Index {
  private final SkipNodes nodes;
  private final Search search;
  private final long seed;

  Index(SkipNodes nodes, Search search, long seed) {
    this.nodes = nodes;
    this.search = search;
    this.seed = seed;
  }

  /**
   * The top level of a full set has about 4 to 16 keys. Another level would cost more than it
   * saves.
   */
  static int topLevelFor(int capacity) {
    return Math.max((Integer.SIZE - 1 - Integer.numberOfLeadingZeros(capacity)) / 2 - 1, 0);
  }

  /**
   * The index needs a third of the capacity on average. The margin is at least 16 standard
   * deviations.
   */
  static int nodesFor(int capacity) {
    return capacity / 3 + capacity / 32 + 1024;
  }

  /**
   * Updates the index after a key was added or removed. {@code guess} is the node before it in
   * level 0.
   */
  void repair(Guard guard, int guess, long key) {
    int height = heightOf(key);
    for (int level = 1; level <= height; level++) {
      guess = repairLevel(guard, guess, level, key);
    }
  }

  /** The hash is the mixer of "Fast Splittable Pseudorandom Number Generators". */
  int heightOf(long key) {
    long bits = (key ^ seed) * 0x9e37_79b9_7f4a_7c15L;
    bits = (bits ^ (bits >>> 30)) * 0xbf58_476d_1ce4_e5b9L;
    bits = (bits ^ (bits >>> 27)) * 0x94d0_49bb_1331_11ebL;
    return Math.min(Long.numberOfLeadingZeros(bits) / 2, nodes.topLevel);
  }

  /** Returns the node before the key in this level. */
  private int repairLevel(Guard guard, int guessBelow, int level, long key) {
    int guess = search.guess(level, key);
    while (true) {
      int below = nodeOf(search.findFrom(guard, guessBelow, level - 1, key), key);
      long window = search.findFrom(guard, guess, level, key);
      guess = Window.previous(window);
      int node = nodeOf(window, key);
      if (below == (node == NONE ? NONE : nodes.below(node))) {
        return guess;
      }
      if (node != NONE) {
        nodes.tryMark(node);
        continue;
      }
      node = guard.allocate(); // never waits, since the guard protects a node
      if (node == NONE) {
        return guess;
      }
      if (!nodes.tryLink(window, node, level, key, below)) {
        guard.retire(node);
      }
    }
  }

  private int nodeOf(long window, long key) {
    return nodes.holds(Window.current(window), key) ? Window.current(window) : NONE;
  }
}

package io.tandem.internal.skiplist;

import static io.tandem.reclaim.NodeArena.NONE;

/**
 * Guesses the node before a key, with no protection, fence or proof. It may meet free or reused
 * nodes, which can lead it anywhere.
 */
final class Descent {
  /** A level takes about 4 steps. Only reused nodes lead a descent this far, or in circles. */
  private static final int MOST_STEPS = 256;

  /** The top levels that have keys are small enough to stay in the CPU's cache. */
  private static final int CACHED_LEVELS = 6;

  /** A sum that all but never comes up. */
  private static final long UNLIKELY = 0x6a09_e667_f3bc_c908L;

  private final SkipNodes nodes;

  Descent(SkipNodes nodes) {
    this.nodes = nodes;
  }

  /** Returns the last node before the key in a level or, amid changes, any node or none. */
  int guess(int level, long key) {
    int node = nodes.head(nodes.topLevel);
    int levelsWithKeys = 0;
    int steps = 0;
    for (int levels = nodes.topLevel - level; nodes.hasLink(node); levels--) {
      for (int next = nodes.next(node); isBefore(next, key); next = nodes.next(node)) {
        if (++steps >= MOST_STEPS) {
          return NONE;
        }
        node = next;
      }
      if (levels == 0) {
        return node;
      }
      if (nodes.hasKey(node) && ++levelsWithKeys == CACHED_LEVELS) {
        return descendFetchingAhead(node, levels, key);
      }
      node = nodes.below(node);
    }
    return NONE;
  }

  /**
   * Here each step is a cache miss, so this starts on two at once, and mends the hints that it
   * finds wrong. Java has no prefetch, and drops a load that nothing uses: hence the sum.
   */
  private int descendFetchingAhead(int node, int levels, long key) {
    long sum = 0;
    int steps = 0;
    for (; levels > 0; levels--) {
      node = nodes.below(node);
      if (!nodes.hasLink(node)) {
        return NONE;
      }
      sum += nodes.fetchAhead(node);
      for (int next = nodes.next(node); isBefore(next, key); next = nodes.next(node)) {
        if (++steps >= MOST_STEPS) {
          return NONE;
        }
        sum += nodes.fetchAhead(next);
        nodes.noteAhead(node, nodes.next(next));
        node = next;
      }
    }
    return sum == UNLIKELY ? NONE : node;
  }

  private boolean isBefore(int node, long key) {
    return nodes.hasKey(node) && nodes.key(node) < key;
  }
}

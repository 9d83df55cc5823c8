package io.tandem.internal.skiplist;

import static io.tandem.reclaim.NodeArena.NONE;

/**
 * Guesses the node before a key, without protection, fences or validation. It may meet free or
 * reused nodes, so the result may be any node.
 */
final class Descent {
  /** A level takes about 4 steps. Only reused nodes lead a descent this far, or in circles. */
  private static final int MOST_STEPS = 256;

  /** The top levels that have keys are small enough to stay in the CPU's cache. */
  private static final int CACHED_LEVELS = 6;

  /** An arbitrary value that the sum of the prefetched words almost never equals. */
  private static final long UNLIKELY = 0x6a09_e667_f3bc_c908L;

  private final SkipNodes nodes;

  Descent(SkipNodes nodes) {
    this.nodes = nodes;
  }

  /**
   * Returns the last node before the key in a level or, if the list is changing, any node or none.
   */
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
   * In the lower levels each step is a cache miss, so this prefetches the node after next, and
   * corrects any prefetch hint that it finds wrong. Java has no prefetch instruction, and the
   * compiler drops a load whose result is unused, so the loaded words are summed.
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

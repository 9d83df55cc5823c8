package io.tandem.internal.skiplist;

import static io.tandem.internal.skiplist.SkipNodes.NEXT;
import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.TaggedPointer.isMarked;
import static io.tandem.reclaim.TaggedPointer.node;

import io.tandem.reclaim.Guard;

/**
 * Finds a key's position in two stages. A {@link Descent} guesses the node before it, and that node
 * is then validated (KNOWN_LINKED), so a wrong guess costs only time.
 */
final class Search {
  /** A guess that is this many nodes short of the key is abandoned. */
  private static final int FAR = 16;

  private final SkipNodes nodes;
  private final Descent descent;

  Search(SkipNodes nodes) {
    this.nodes = nodes;
    this.descent = new Descent(nodes);
  }

  int guess(int level, long key) {
    return descent.guess(level, key);
  }

  long find(Guard guard, int level, long key) {
    return findFrom(guard, guess(level, key), level, key);
  }

  /**
   * Returns the key's {@link Window}, whatever the guess is. It unlinks and retires the removed
   * nodes that it meets, and sets KNOWN_LINKED on the others.
   */
  long findFrom(Guard guard, int guess, int level, long key) {
    int previous = guess;
    int steps = 0;
    while (true) {
      long link = nodes.hasLink(previous) ? guard.protect(0, previous, NEXT) : NONE;
      if (!nodes.precedes(previous, link, level, key)) {
        previous = startFromAbove(guard, level, key);
        continue;
      }
      if (!nodes.words.isStill(previous, NEXT, link)) {
        continue;
      }
      int current = node(link);
      if (!nodes.hasKey(current)) {
        return Window.of(previous, current);
      }
      long next = nodes.words.getVolatile(current, NEXT);
      if (isMarked(next)) {
        if (nodes.words.compareAndSetLink(previous, NEXT, link, node(next))) {
          guard.retire(current);
        }
        continue;
      }
      nodes.setKnownLinked(current);
      if (nodes.key(current) >= key) {
        return Window.of(previous, current);
      }
      previous = ++steps == FAR ? NONE : current;
    }
  }

  /**
   * Returns a node that was recently in the level's list, a little before the key. If an index node
   * points down at a node that has been removed, it tries an earlier index node, and so never waits
   * for a stalled remover.
   */
  private int startFromAbove(Guard guard, int level, long key) {
    long bound = key;
    while (level < nodes.topLevel) {
      int above = Window.previous(find(guard, level + 1, bound));
      if (!nodes.hasKey(above)) {
        break;
      }
      bound = Math.min(bound, nodes.key(above));
      int start = nodes.below(above);
      if (nodes.holds(start, bound)
          && nodes.precedes(start, nodes.words.getVolatile(start, NEXT), level, key)) {
        return start;
      }
    }
    return nodes.head(level);
  }
}

package io.tandem.internal.skiplist;

import static io.tandem.reclaim.TaggedPointer.isMarked;
import static io.tandem.reclaim.TaggedPointer.node;

import io.tandem.internal.nodes.Arenas;
import io.tandem.internal.nodes.NodeWords;
import io.tandem.reclaim.NodeArena;
import java.lang.invoke.VarHandle;

/**
 * The nodes of a skip list. Each level is a sorted list of Harris and Michael, which starts and
 * ends at its head, a root of the arena. Level 0 has the elements, and the others are the index.
 *
 * <pre>
 * NEXT   | tag:32                         | removed:1 | next node of this level:31 |
 * KEY    | key:64                                                                  |
 * META   | ahead:27 | level:4 | linked:1  | node of this key, one level below:32   |
 * </pre>
 *
 * A node is removed when its link is marked, and the link then stays as it is until the node is
 * freed. A search may arrive at any node, even a free or reused one, so it validates the node by
 * this invariant:
 *
 * <p>KNOWN_LINKED: while a node has this flag set and its link is unmarked, it is in the list of
 * its level. A node in a list need not have the flag yet, and the node below it need not still have
 * the same key.
 *
 * <p>"Ahead" is a prefetch hint: the cache line of the node after next. It is never followed as a
 * link, so any thread may change it, and it may be wrong, as it is for lines beyond 8 GiB.
 *
 * <p>The class is not final, so that a test can count the keys that are read.
 */
class SkipNodes {
  static final int NEXT = 0;
  private static final int KEY = 1;
  private static final int META = 2;
  static final int FIELDS = 3;

  private static final long KNOWN_LINKED = 1L << 32;
  private static final int LEVEL_SHIFT = 33;
  private static final int AHEAD_SHIFT = 37;
  private static final long AHEAD = -1L << AHEAD_SHIFT;

  final NodeArena arena;
  final NodeWords words;
  final int topLevel;
  private final int firstHead;
  private final int lastHead;

  SkipNodes(NodeArena arena, int topLevel) {
    this.arena = arena;
    this.words = Arenas.get().wordsOf(arena);
    this.topLevel = topLevel;
    firstHead = arena.root(0);
    lastHead = arena.root(topLevel);
    for (int head = firstHead; head <= lastHead; head++) {
      words.setLink(head, NEXT, head);
    }
  }

  final int head(int level) {
    return firstHead + level;
  }

  /** False for a head, for NONE, and for what a poisoned node points at. */
  final boolean hasKey(int node) {
    return node > lastHead;
  }

  /** Whether it is a head or has a key. */
  final boolean hasLink(int node) {
    return node >= firstHead;
  }

  /** A plain read. A marked link gives a negative number, which is not a node. */
  final int next(int node) {
    return (int) words.getPlain(node, NEXT);
  }

  long key(int node) {
    return words.getPlain(node, KEY);
  }

  final boolean holds(int node, long key) {
    return hasKey(node) && key(node) == key;
  }

  final int below(int node) {
    return hasKey(node) ? (int) words.getPlain(node, META) : node - 1;
  }

  final int lineAhead(int node) {
    return (int) (words.getPlain(node, META) >>> AHEAD_SHIFT);
  }

  /** Prefetches the hinted cache line. The result has no meaning. */
  final long fetchAhead(int node) {
    return words.fetch(lineAhead(node));
  }

  /** A CAS, so that it cannot undo a change to the rest of the word. */
  final void noteAhead(int node, int afterNext) {
    long meta = words.getPlain(node, META);
    long noted = (meta & ~AHEAD) | (long) NodeWords.lineOf(afterNext) << AHEAD_SHIFT;
    if (noted != meta && hasKey(node) && hasKey(afterNext)) {
      words.compareAndSet(node, META, meta, noted);
    }
  }

  /**
   * Whether a node is in a level's list, somewhere before the key. The caller has just acquired its
   * link, and may rely on a result of true once it has found the link unchanged.
   */
  final boolean precedes(int node, long link, int level, long key) {
    if (isMarked(link) || !hasLink(node(link))) {
      return false;
    }
    return !hasKey(node) || (isKnownLinkedAt(node, level) && key(node) < key);
  }

  /** Sets the flag on a protected node that was reached through its list. */
  final void setKnownLinked(int node) {
    long meta = words.getPlain(node, META);
    if ((meta & KNOWN_LINKED) == 0) {
      // Volatile: a thread that sees the flag must see the node linked.
      words.setVolatile(node, META, meta | KNOWN_LINKED);
    }
  }

  /** Fills a new node, and links it into a window unless that has changed. */
  final boolean tryLink(long window, int node, int level, long key, int below) {
    int previous = Window.previous(window);
    long link = words.getVolatile(previous, NEXT);
    if (node(link) != Window.current(window) || !precedes(previous, link, level, key)) {
      return false;
    }
    words.setPlain(node, KEY, key);
    words.setPlain(node, META, (long) level << LEVEL_SHIFT | below);
    VarHandle.releaseFence(); // a thread that sees no mark must not see a stale KNOWN_LINKED
    words.setLink(node, NEXT, node(link));
    return words.compareAndSetLink(previous, NEXT, link, node);
  }

  /** Removes a protected node, unless its link changes first. The next search unlinks it. */
  final boolean tryMark(int node) {
    long link = words.getVolatile(node, NEXT);
    return !isMarked(link) && arena.compareAndSetLink(node, NEXT, link, node(link), true);
  }

  private boolean isKnownLinkedAt(int node, int level) {
    return (words.getPlain(node, META) & ~AHEAD & -KNOWN_LINKED)
        == ((long) level << LEVEL_SHIFT | KNOWN_LINKED);
  }
}

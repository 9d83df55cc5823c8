package io.tandem.internal.skiplist;

import static io.tandem.internal.skiplist.SkipNodes.NEXT;
import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.TaggedPointer.node;

import io.tandem.internal.nodes.NodeWords;
import io.tandem.internal.threads.Occupancy;
import io.tandem.reclaim.Guard;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import java.lang.invoke.VarHandle;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.LongConsumer;

/**
 * A sorted set of longs. Level 0 alone defines its contents: an addition takes effect when it links
 * its node there, and a removal when it marks the node. The index is updated afterwards, and only
 * saves time.
 */
public final class SkipList {
  private final NodeArena arena;
  private final SkipNodes nodes;
  private final Search search;
  private final Index index;
  private final Occupancy occupancy;
  private final Function<String, RuntimeException> refusal;

  /**
   * Under QUIESCENT_STATES a thread announces one by closing a guard, so even a read needs a guard.
   */
  private final boolean readsNeedGuard;

  /**
   * The arena is from {@link #createArena}. {@code refusal} makes the exception for an addition
   * that has no room, from its message.
   */
  public SkipList(NodeArena arena, int capacity, Function<String, RuntimeException> refusal) {
    this(
        new SkipNodes(arena, Index.topLevelFor(capacity)),
        capacity,
        ThreadLocalRandom.current().nextLong(),
        refusal);
  }

  SkipList(SkipNodes nodes, int capacity, long seed, Function<String, RuntimeException> refusal) {
    this.arena = nodes.arena;
    this.nodes = nodes;
    this.search = new Search(nodes);
    this.index = new Index(nodes, search, seed);
    this.occupancy = new Occupancy(capacity);
    this.refusal = refusal;
    this.readsNeedGuard = arena.reclamation() == Reclamation.QUIESCENT_STATES;
  }

  public static NodeArena createArena(Reclamation reclamation, int capacity) {
    int heads = Index.topLevelFor(capacity) + 1;
    return NodeArena.create(
        reclamation, (long) capacity + Index.nodesFor(capacity), SkipNodes.FIELDS, heads);
  }

  public int size() {
    arena.guard().close(); // fails after a close, and is a quiescent state
    return occupancy.get();
  }

  public boolean contains(long key) {
    return containsFrom(search.guess(0, key), key);
  }

  public boolean add(long key) {
    int guess = search.guess(0, key);
    return !containsFrom(guess, key) && insert(guess, key);
  }

  public boolean remove(long key) {
    int guess = search.guess(0, key);
    return containsFrom(guess, key) && delete(guess, key);
  }

  /** No guard is open during the action, so a slow one pins nothing. */
  public void forEach(LongConsumer action) {
    int node = nodes.head(0);
    long least = Long.MIN_VALUE;
    do {
      long key;
      try (Guard guard = arena.guard()) {
        node = Window.current(search.findFrom(guard, node, 0, least));
        if (!nodes.hasKey(node)) {
          return;
        }
        key = nodes.key(node);
      }
      action.accept(key);
      least = key + 1;
    } while (least != Long.MIN_VALUE);
  }

  /** If the guess is right, this needs no protection, and writes nothing. */
  private boolean containsFrom(int guess, long key) {
    NodeWords words = nodes.words;
    long link = nodes.hasLink(guess) ? words.getVolatile(guess, NEXT) : NONE;
    if (nodes.precedes(guess, link, 0, key)) {
      int next = node(link);
      boolean isLast = !nodes.hasKey(next);
      long nextKey = isLast ? Long.MAX_VALUE : nodes.key(next);
      // The mark is the int's sign bit. This avoids a branch on whether the key is present, which
      // would often be mispredicted.
      long difference = isLast ? 1 : (nextKey ^ key) | (int) words.getPlain(next, NEXT) >>> 31;
      VarHandle.loadLoadFence(); // those loads come before the one that validates them
      if (nextKey >= key && words.getPlain(guess, NEXT) == link) {
        words.checkOpen();
        if (readsNeedGuard) {
          arena.guard().close();
        }
        return difference == 0;
      }
    }
    return containsGuarded(guess, key);
  }

  private boolean containsGuarded(int guess, long key) {
    try (Guard guard = arena.guard()) {
      return nodes.holds(Window.current(search.findFrom(guard, guess, 0, key)), key);
    }
  }

  private boolean insert(int guess, long key) {
    try (Guard guard = arena.guard()) {
      int node = guard.allocate();
      if (node == NONE) {
        throw refusal.apply(
            "no memory is free: a thread that is stalled, or idle and not offline, prevents reuse");
      }
      for (int losses = 0; ; backOff(guard, ++losses)) {
        long window = search.findFrom(guard, guess, 0, key);
        guess = Window.previous(window);
        if (nodes.holds(Window.current(window), key)) {
          guard.retire(node);
          return false;
        }
        if (occupancy.enter() == Occupancy.FULL) {
          guard.retire(node);
          throw refusal.apply("the collection is full: its capacity is " + occupancy.capacity);
        }
        if (nodes.tryLink(window, node, 0, key, NONE)) {
          finishChange(guard, guess, key);
          return true;
        }
        occupancy.leave();
      }
    }
  }

  private boolean delete(int guess, long key) {
    try (Guard guard = arena.guard()) {
      for (int losses = 0; ; backOff(guard, ++losses)) {
        long window = search.findFrom(guard, guess, 0, key);
        guess = Window.previous(window);
        if (!nodes.holds(Window.current(window), key)) {
          return false;
        }
        if (nodes.tryMark(Window.current(window))) {
          occupancy.leave();
          finishChange(guard, guess, key);
          return true;
        }
      }
    }
  }

  /** Threads seldom collide in a set, so only a second lost race is treated as contention. */
  private static void backOff(Guard guard, int losses) {
    if (losses > 1) {
      guard.backOff();
    }
  }

  /**
   * The search sets KNOWN_LINKED on a new node, and unlinks a removed one so that removed nodes
   * cannot accumulate.
   */
  private void finishChange(Guard guard, int guess, long key) {
    index.repair(guard, Window.previous(search.findFrom(guard, guess, 0, key)), key);
  }
}

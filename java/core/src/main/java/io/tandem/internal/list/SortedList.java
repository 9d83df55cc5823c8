package io.tandem.internal.list;

import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.TaggedPointer.isMarked;
import static io.tandem.reclaim.TaggedPointer.node;

import io.tandem.collection.EntryConsumer;
import io.tandem.reclaim.Guard;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import java.util.function.Function;

/**
 * The list of Harris and Michael, under both the set and the map.
 *
 * <p>An entry is removed when its link is marked, after which nobody changes the link until the
 * entry is retired. Whoever meets a marked entry unlinks and retires it, so nobody walks on from an
 * unlinked one.
 *
 * <p>A value is read and written in place, by a thread that has seen its entry unmarked. If the
 * entry is marked in between, the access takes effect just before that. Nothing can contradict
 * this, because a removal does not look at the value.
 *
 * <p>A search starts at a sentinel, which is a root of the arena, and is never removed. Sentinel 0
 * is the head and also ends the list. The others stand where {@link Buckets#keyOf} says, before any
 * entry of the same key. A sentinel's link is zero at first, and marked from when a thread claims
 * it until it is known to be in the list.
 */
public final class SortedList {
  public static final int NEXT = 0;
  public static final int KEY = 1;
  public static final int VALUE = 2;

  private final NodeArena arena;
  private final int head;
  private final int lastSentinel;
  private final boolean hasValues;
  private final Occupancy occupancy;
  private final Buckets buckets;
  private final Lookup lookup;
  private final Function<String, RuntimeException> refusal;

  /** {@code refusal} makes the exception for an insertion that has no room, from its message. */
  public SortedList(
      NodeArena arena,
      int capacity,
      int sentinels,
      boolean hasValues,
      Function<String, RuntimeException> refusal) {
    this.refusal = refusal;
    this.arena = arena;
    this.head = arena.root(0);
    this.lastSentinel = head + sentinels - 1;
    this.hasValues = hasValues;
    this.occupancy = new Occupancy(capacity);
    this.buckets = new Buckets(this, head, sentinels);
    this.lookup = new Lookup(arena, this, buckets, lastSentinel);
    arena.setLink(head, NEXT, head);
  }

  public static NodeArena createArena(
      Reclamation reclamation, int capacity, int fields, int sentinels) {
    return NodeArena.create(reclamation, capacity, fields, sentinels);
  }

  public int size() {
    arena.guard().close(); // fails after a close, and is a quiescent state
    return occupancy.get();
  }

  public boolean contains(long key) {
    return lookup.read(key, KEY, ~key) == key;
  }

  public long get(long key, long ifAbsent) {
    return lookup.read(key, VALUE, ifAbsent);
  }

  long readGuarded(long key, int field, long ifAbsent) {
    int start = buckets.startFor(key);
    try (Guard guard = arena.guard()) {
      int current = currentOf(find(guard, start, key));
      return holds(current, key) ? arena.getVolatile(current, field) : ifAbsent;
    }
  }

  /** Returns whether the key is new. */
  public boolean put(long key, long value, boolean replaces) {
    // Looking first often settles it, and otherwise takes the cache misses before the guard's
    // fences, where they can overlap with those of earlier calls.
    if (contains(key) && (!replaces || replace(key, value))) {
      return false;
    }
    boolean isNew = insertOrFind(key, value, replaces);
    if (isNew) {
      buckets.growFor(occupancy.get());
    }
    return isNew;
  }

  private boolean insertOrFind(long key, long value, boolean replaces) {
    int start = buckets.startFor(key);
    try (Guard guard = arena.guard()) {
      int entry = NONE;
      while (true) {
        long window = find(guard, start, key);
        if (holds(currentOf(window), key)) {
          if (replaces) {
            arena.setVolatile(currentOf(window), VALUE, value);
          }
          if (entry != NONE) {
            guard.retire(entry);
          }
          return false;
        }
        entry = entry != NONE ? entry : guard.allocate();
        if (entry == NONE) {
          entry = allocateUnprotected(guard);
        } else if (tryInsert(guard, window, entry, key, value)) {
          return true;
        } else {
          guard.backOff();
        }
      }
    }
  }

  public boolean replace(long key, long value) {
    int start = buckets.startFor(key);
    try (Guard guard = arena.guard()) {
      int current = currentOf(find(guard, start, key));
      boolean isPresent = holds(current, key);
      if (isPresent) {
        arena.setVolatile(current, VALUE, value);
      }
      return isPresent;
    }
  }

  public boolean replace(long key, long expected, long value) {
    int start = buckets.startFor(key);
    try (Guard guard = arena.guard()) {
      int current = currentOf(find(guard, start, key));
      return holds(current, key) && arena.compareAndSet(current, VALUE, expected, value);
    }
  }

  public boolean remove(long key) {
    return contains(key) && findAndRemove(key);
  }

  private boolean findAndRemove(long key) {
    int start = buckets.startFor(key);
    try (Guard guard = arena.guard()) {
      for (; ; guard.backOff()) {
        long window = find(guard, start, key);
        int current = currentOf(window);
        if (!holds(current, key)) {
          return false;
        }
        long next = arena.getVolatile(current, NEXT);
        if (!isMarked(next) && arena.compareAndSetLink(current, NEXT, next, node(next), true)) {
          occupancy.leave();
          if (trySwing(window, node(next))) {
            guard.retire(current);
          } else {
            find(guard, start, key); // unlinks it, so that marked entries cannot pile up
          }
          return true;
        }
      }
    }
  }

  /**
   * Passes on the entries in order. No guard is open meanwhile, so a slow action pins nothing. The
   * walk resumes from the last entry if its link is unchanged, and otherwise searches for its
   * place.
   */
  public void forEach(EntryConsumer action) {
    int entry = head;
    long link = arena.getVolatile(head, NEXT);
    long least = Long.MIN_VALUE;
    do {
      long key;
      long value;
      try (Guard guard = arena.guard()) {
        int next = successorIfUnchanged(guard, entry, link);
        if (next == NONE) {
          next = currentOf(find(guard, buckets.startFor(least), least));
        }
        entry = skipSentinels(guard, next);
        if (entry == head) {
          return;
        }
        link = arena.getVolatile(entry, NEXT);
        key = arena.getPlain(entry, KEY);
        value = hasValues ? arena.getVolatile(entry, VALUE) : 0;
      }
      action.accept(key, value);
      least = key + 1;
    } while (least != Long.MIN_VALUE);
  }

  public void close() {
    lookup.close();
  }

  /** Whether searches can start at a sentinel. */
  boolean isReady(int sentinel) {
    long link = arena.getVolatile(sentinel, NEXT);
    return node(link) != NONE && !isMarked(link);
  }

  /** Puts a sentinel into the list, somewhere after {@code start}, unless another thread is. */
  void addSentinel(int start, int sentinel) {
    if (!arena.compareAndSetLink(sentinel, NEXT, 0, NONE, true)) {
      return;
    }
    try (Guard guard = arena.guard()) {
      for (; ; guard.backOff()) {
        long window = find(guard, start, buckets.keyOf(sentinel));
        long claimed = arena.getVolatile(sentinel, NEXT);
        arena.compareAndSetLink(sentinel, NEXT, claimed, currentOf(window), true);
        if (trySwing(window, sentinel)) {
          makeReady(sentinel);
          return;
        }
      }
    }
  }

  /**
   * Returns the window {@code previous:32 | current:32} of two neighbours, both protected, where
   * the current one is the first that does not come before the key.
   */
  private long find(Guard guard, int start, long key) {
    int previous = start;
    int slot = 0;
    while (true) {
      long link = guard.protect(slot, previous, NEXT);
      int current = node(link);
      if (isMarked(link)) {
        if (isSentinel(previous)) {
          makeReady(previous);
        } else {
          previous = start;
        }
        continue;
      }
      boolean isFound;
      if (isSentinel(current)) {
        isFound = isBeyond(current, key);
      } else {
        long next = arena.getVolatile(current, NEXT);
        if (isMarked(next)) {
          if (arena.compareAndSetLink(previous, NEXT, link, node(next))) {
            guard.retire(current);
          }
          continue;
        }
        isFound = arena.getPlain(current, KEY) >= key;
      }
      if (isFound) {
        return (long) previous << 32 | current;
      }
      previous = current;
      slot ^= 1;
    }
  }

  private static int previousOf(long window) {
    return (int) (window >>> 32);
  }

  private static int currentOf(long window) {
    return (int) window;
  }

  private boolean isSentinel(int node) {
    return node >= head && node <= lastSentinel;
  }

  private boolean isBeyond(int sentinel, long key) {
    return sentinel == head || buckets.keyOf(sentinel) > key;
  }

  private boolean holds(int node, long key) {
    return !isSentinel(node) && arena.getPlain(node, KEY) == key;
  }

  /** Our own protection may be what keeps nodes from being freed, so this gives it up. */
  private int allocateUnprotected(Guard guard) {
    guard.release();
    int entry = guard.allocate();
    if (entry == NONE) {
      throw refusal.apply(
          "no memory is free: a thread that is stalled, or idle and not offline, holds it back");
    }
    return entry;
  }

  private boolean tryInsert(Guard guard, long window, int entry, long key, long value) {
    if (!occupancy.tryEnter()) {
      guard.retire(entry);
      throw refusal.apply("the collection is full: its capacity is " + occupancy.capacity);
    }
    arena.setPlain(entry, KEY, key);
    if (hasValues) {
      arena.setPlain(entry, VALUE, value);
    }
    arena.setLink(entry, NEXT, currentOf(window));
    boolean won = trySwing(window, entry);
    if (!won) {
      occupancy.leave();
    }
    return won;
  }

  /** Points the previous node at {@code target}, if it is still followed by the current one. */
  private boolean trySwing(long window, int target) {
    long link = arena.getVolatile(previousOf(window), NEXT);
    return node(link) == currentOf(window)
        && !isMarked(link)
        && arena.compareAndSetLink(previousOf(window), NEXT, link, target);
  }

  /**
   * For a sentinel that is in the list. Nothing else changes a marked link, so one try is enough.
   */
  private void makeReady(int sentinel) {
    long link = arena.getVolatile(sentinel, NEXT);
    if (isMarked(link)) {
      arena.compareAndSetLink(sentinel, NEXT, link, node(link));
    }
  }

  /** Returns what follows an unprotected entry, protected, or NONE if either has been removed. */
  private int successorIfUnchanged(Guard guard, int entry, long link) {
    if (isMarked(link) || guard.protect(0, entry, NEXT) != link) {
      return NONE;
    }
    int next = node(link);
    return isSentinel(next) || !isMarked(arena.getVolatile(next, NEXT)) ? next : NONE;
  }

  /** Returns the first entry from this node on, protected, or the head if there is none. */
  private int skipSentinels(Guard guard, int node) {
    while (node != head && isSentinel(node)) {
      node = currentOf(find(guard, node, buckets.keyOf(node)));
    }
    return node;
  }
}

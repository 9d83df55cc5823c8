package io.tandem.internal.list;

import static io.tandem.internal.list.SortedList.KEY;
import static io.tandem.internal.list.SortedList.NEXT;
import static io.tandem.reclaim.TaggedPointer.isMarked;

import io.tandem.internal.nodes.Arenas;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import java.lang.invoke.VarHandle;
import io.tandem.internal.nodes.NodeWords;

/**
 * Reads a list with no guard, and so with no store or fence. The memory is type-stable, and an
 * entry is real if the link that led to it is still the same afterwards. Any disturbance sends the
 * call to the list's guarded search.
 *
 * <p>A large map is bound by cache misses, and the fewer instructions a call has, the sooner the
 * CPU starts on the next call's. That is why this goes to the arena's words directly.
 */
final class Lookup {
  /** Elsewhere a plain load may see half of a new value. */
  private static final boolean LOADS_ARE_WHOLE = Integer.getInteger("sun.arch.data.model", 0) == 64;

  private final SortedList list;
  private final Buckets buckets;
  private final NodeWords words;
  private final int head;
  private final int lastSentinel;

  /** Nodes from this on are left to the guarded search. */
  private int limit;

  Lookup(NodeArena arena, SortedList list, Buckets buckets, int lastSentinel) {
    this.list = list;
    this.buckets = buckets;
    this.words = Arenas.get().wordsOf(arena);
    this.head = arena.root(0);
    this.lastSentinel = lastSentinel;
    // A thread's quiescent states are the ends of its guards, so there even a read needs one.
    boolean needsGuard = arena.reclamation() == Reclamation.QUIESCENT_STATES || !LOADS_ARE_WHOLE;
    limit = needsGuard ? 0 : Integer.MAX_VALUE;
  }

  /** Returns a field of the key's entry. */
  long read(long key, int field, long ifAbsent) {
    int bits = buckets.bits();
    int previous = head + Buckets.bucketOf(key, bits);
    if (previous < limit) {
      NodeWords words = this.words;
      long link = words.getPlain(previous, NEXT);
      // A mark makes the int negative. What is read next depends on it, which keeps the order.
      int current = (int) link;
      for (; current > lastSentinel && current < limit; current = (int) link) {
        long found = words.getPlain(current, KEY);
        long value = words.getPlain(current, field);
        long next = words.getPlain(current, NEXT);
        VarHandle.loadLoadFence(); // those loads come before the one that vouches for them
        if (words.getPlain(previous, NEXT) != link || isMarked(next)) {
          break;
        }
        if (found >= key) {
          return found == key ? value : ifAbsent;
        }
        previous = current;
        link = next;
      }
      // Here another bucket starts, and not a part of ours that has been split off meanwhile.
      if (current >= head && current < head + (1 << bits)) {
        VarHandle.acquireFence(); // as a volatile load of the link would have
        return ifAbsent;
      }
    }
    return list.readGuarded(key, field, ifAbsent);
  }

  /** The guarded search is the one that notices a closed arena. */
  void close() {
    limit = 0;
  }
}

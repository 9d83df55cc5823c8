package io.tandem.deque;

import static io.tandem.deque.JavaNodes.FIRST_NODE;
import static io.tandem.deque.JavaNodes.FREE_TOP;
import static io.tandem.deque.JavaNodes.NODES_ISSUED;
import static io.tandem.deque.JavaNodes.NODE_BYTES;
import static io.tandem.deque.JavaNodes.NONE;
import static io.tandem.deque.JavaNodes.chain;
import static io.tandem.deque.JavaNodes.neighbour;
import static io.tandem.deque.JavaNodes.position;
import static io.tandem.deque.JavaNodes.relinked;
import static io.tandem.deque.JavaNodes.setChain;
import static io.tandem.deque.JavaNodes.setNeighbour;
import static io.tandem.deque.JavaNodes.setPosition;
import static io.tandem.deque.LongDeque.LEFT;
import static io.tandem.internal.Words.INT;
import static io.tandem.internal.Words.LONG;

import java.nio.ByteBuffer;

/**
 * JAVA's free nodes. A thread takes and frees them in its slot's cache, with no atomic update.
 * Caches trade whole bundles with a shared stack, and keep a full one in reserve, so that a thread
 * hovering at a bundle's edge does not trade on every call.
 *
 * <p>A bundle is linked through its nodes' chains. On the stack, its first node's position is its
 * length, and that node's left link is the bundle below.
 */
final class JavaNodePool {
  static final int BUNDLE_NODES = 32;

  // A cache is three ints, on lines of its own.
  private static final int CACHE_STRIDE = 32;
  private static final int CURRENT = 0;
  private static final int LENGTH = 1;
  private static final int RESERVE = 2;

  private final ByteBuffer arena;
  private final int[] caches = new int[(ThreadSlots.COUNT + 1) * CACHE_STRIDE];

  JavaNodePool(ByteBuffer arena) {
    this.arena = arena;
  }

  /** Returns NONE only if more threads than were provided for are holding all the spare nodes. */
  int take(int slot) {
    int cache = cacheOf(slot);
    int node = caches[cache + CURRENT];
    if (node == NONE) {
      return slot == ThreadSlots.NONE ? takeUncached() : refillAndTake(cache);
    }
    caches[cache + CURRENT] = chain(arena, node);
    caches[cache + LENGTH]--;
    return node;
  }

  void free(int slot, int node) {
    int cache = cacheOf(slot);
    if (slot == ThreadSlots.NONE) {
      setChain(arena, node, NONE);
      giveBundle(node, 1);
      return;
    }
    if (caches[cache + LENGTH] >= BUNDLE_NODES) {
      startNewBundle(cache);
    }
    setChain(arena, node, caches[cache + CURRENT]);
    caches[cache + CURRENT] = node;
    caches[cache + LENGTH]++;
  }

  /** No slot has the first cache, which stays empty. */
  private static int cacheOf(int slot) {
    return (slot + 1) * CACHE_STRIDE;
  }

  private void startNewBundle(int cache) {
    giveBundle(caches[cache + RESERVE], BUNDLE_NODES);
    caches[cache + RESERVE] = caches[cache + CURRENT];
    caches[cache + CURRENT] = NONE;
    caches[cache + LENGTH] = 0;
  }

  private int refillAndTake(int cache) {
    int first = caches[cache + RESERVE];
    int length = BUNDLE_NODES;
    if (first == NONE) {
      first = takeBundle();
      length = position(arena, first);
    }
    if (first != NONE) {
      caches[cache + RESERVE] = NONE;
      caches[cache + CURRENT] = chain(arena, first);
      caches[cache + LENGTH] = length - 1;
    }
    return first;
  }

  private int takeUncached() {
    int first = takeBundle();
    if (first != NONE) {
      giveBundle(chain(arena, first), position(arena, first) - 1);
    }
    return first;
  }

  private void giveBundle(int first, int length) {
    if (first == NONE) {
      return;
    }
    setPosition(arena, first, length);
    long top;
    do {
      top = (long) LONG.getVolatile(arena, FREE_TOP);
      setNeighbour(arena, first, LEFT, (int) top);
    } while (!(boolean) LONG.compareAndSet(arena, FREE_TOP, top, relinked(top, first)));
  }

  private int takeBundle() {
    while (true) {
      long top = (long) LONG.getVolatile(arena, FREE_TOP);
      int first = (int) top;
      if (first == NONE) {
        return takeFreshBundle();
      }
      long below = relinked(top, neighbour(arena, first, LEFT));
      if ((boolean) LONG.compareAndSet(arena, FREE_TOP, top, below)) {
        return first;
      }
    }
  }

  private int takeFreshBundle() {
    int issued;
    do {
      issued = (int) INT.getVolatile(arena, NODES_ISSUED);
      if (FIRST_NODE + issued + BUNDLE_NODES > arena.capacity() / NODE_BYTES) {
        return NONE;
      }
    } while (!(boolean) INT.compareAndSet(arena, NODES_ISSUED, issued, issued + BUNDLE_NODES));
    int first = FIRST_NODE + issued;
    for (int node = first; node < first + BUNDLE_NODES - 1; node++) {
      setChain(arena, node, node + 1);
    }
    setPosition(arena, first, BUNDLE_NODES);
    return first;
  }
}

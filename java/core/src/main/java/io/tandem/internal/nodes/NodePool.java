package io.tandem.internal.nodes;

import io.tandem.internal.threads.ThreadSlots;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The allocator of off-heap nodes, which are known by their numbers. A subclass says where in a
 * free node the pool may keep two ints.
 *
 * <p>A thread takes and frees nodes in its slot's cache, with no atomic update. Caches exchange
 * whole magazines (chains of free nodes, identified by their first node) with a shared stack. Each
 * keeps one in reserve, so that a thread that alternately takes and frees at a magazine's boundary
 * does not use the stack on every call. Nodes that were never used are issued last, which leaves
 * their pages untouched for as long as possible.
 */
public abstract class NodePool implements FreeStack.Links {
  public static final int NONE = 0;

  /** The most nodes in a magazine. */
  public static final int MAGAZINE_NODES = 32;

  private final int firstNode;
  private final int step;
  private final int magazines;
  private final NodeCache[] caches;
  private final FreeStack freeMagazines = new FreeStack();
  private final AtomicInteger magazinesIssued = new AtomicInteger();

  /**
   * Nodes are numbered {@code step} apart. Those that do not fill a magazine go unused. The first
   * cache is for threads that have no slot, and stays empty.
   */
  protected NodePool(int firstNode, int step, int nodes, NodeCache[] caches) {
    this.firstNode = firstNode;
    this.step = step;
    this.magazines = nodes / MAGAZINE_NODES;
    this.caches = caches;
  }

  protected NodePool(int firstNode, int step, int nodes, int slots) {
    this(firstNode, step, nodes, new NodeCache[slots + 1]);
    Arrays.setAll(caches, index -> new NodeCache());
  }

  /** The next node of a magazine. */
  public abstract int chain(int node);

  public abstract void setChain(int node, int next);

  /** Returns NONE if every free node is cached or held by another thread. */
  public final int take(int slot) {
    NodeCache cache = cacheOf(slot);
    int node = cache.current;
    if (node == NONE) {
      return slot == ThreadSlots.NONE ? takeUncached() : refillAndTake(cache);
    }
    cache.skipTo(chain(node));
    return node;
  }

  public final void free(int slot, int node) {
    if (slot == ThreadSlots.NONE) {
      setChain(node, NONE);
      freeMagazines.push(this, node);
    } else {
      freeInto(cacheOf(slot), node);
    }
  }

  /** The cache is that of the caller's slot. */
  public final void freeInto(NodeCache cache, int node) {
    if (cache.length >= MAGAZINE_NODES) {
      startNewMagazine(cache);
    }
    setChain(node, cache.current);
    cache.current = node;
    cache.length++;
  }

  /**
   * Takes a chain of up to a magazine's nodes at once. NONE means what it does for {@link #take}.
   */
  public final int takeAll(int slot) {
    NodeCache cache = cacheOf(slot);
    int first = slot == ThreadSlots.NONE ? takeMagazine() : take(slot);
    if (slot != ThreadSlots.NONE) {
      cache.current = NONE;
      cache.length = 0;
    }
    return first;
  }

  /** Returns the unused end of a chain, with no other call on this slot since {@link #takeAll}. */
  public final void giveBack(int slot, int rest) {
    if (slot == ThreadSlots.NONE) {
      freeMagazine(rest);
    } else if (rest != NONE) {
      cacheOf(slot).current = rest;
      cacheOf(slot).length = MAGAZINE_NODES - 1;
    }
  }

  /** Frees a chain of up to a magazine's nodes. */
  public final void freeMagazine(int first) {
    freeMagazines.push(this, first);
  }

  /** Moves the nodes of a slot's cache to the shared stack. */
  public final void flush(int slot) {
    if (slot != ThreadSlots.NONE) {
      startNewMagazine(cacheOf(slot));
      startNewMagazine(cacheOf(slot));
    }
  }

  /** Starts the ABA count that many steps short of its wrap. Only for a pool not yet in use. */
  public final void age(int steps) {
    freeMagazines.age(steps);
  }

  private NodeCache cacheOf(int slot) {
    return caches[slot + 1];
  }

  private void startNewMagazine(NodeCache cache) {
    freeMagazines.push(this, cache.reserve);
    cache.reserve = cache.current;
    cache.current = NONE;
    cache.length = 0;
  }

  private int refillAndTake(NodeCache cache) {
    int first = cache.reserve;
    if (first == NONE) {
      first = takeMagazine();
    }
    if (first != NONE) {
      cache.reserve = NONE;
      cache.current = chain(first);
      cache.length = MAGAZINE_NODES - 1;
    }
    return first;
  }

  private int takeUncached() {
    int first = takeMagazine();
    if (first != NONE) {
      freeMagazines.push(this, chain(first));
    }
    return first;
  }

  private int takeMagazine() {
    int first = freeMagazines.pop(this);
    return first != NONE ? first : takeFreshMagazine();
  }

  private int takeFreshMagazine() {
    int issued;
    do {
      issued = magazinesIssued.get();
      if (issued == magazines) {
        return NONE;
      }
    } while (!magazinesIssued.compareAndSet(issued, issued + 1));
    int first = firstNode + issued * MAGAZINE_NODES * step;
    for (int i = 1; i < MAGAZINE_NODES; i++) {
      setChain(first + (i - 1) * step, first + i * step);
    }
    return first;
  }
}

package io.tandem.internal.nodes;

import io.tandem.internal.threads.ThreadSlots;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The allocator of off-heap nodes, which are known by their numbers. A subclass says where in a
 * free node the pool may keep two ints.
 *
 * <p>A thread takes and frees nodes in its slot's cache, with no atomic update. Caches trade whole
 * bundles, each known by its first node, with a shared stack, and keep one in reserve, so that a
 * thread hovering at a bundle's edge does not trade on every call. Nodes that were never used are
 * issued last, which leaves their pages untouched for as long as possible.
 */
public abstract class NodePool implements FreeStack.Links {
  public static final int NONE = 0;

  /** The most nodes in a bundle. */
  public static final int BUNDLE_NODES = 32;

  private final int firstNode;
  private final int step;
  private final int bundles;
  private final NodeCache[] caches;
  private final FreeStack freeBundles = new FreeStack();
  private final AtomicInteger bundlesIssued = new AtomicInteger();

  /**
   * Nodes are numbered {@code step} apart. Those that do not fill a bundle go unused. The first
   * cache is for no slot, and stays empty.
   */
  protected NodePool(int firstNode, int step, int nodes, NodeCache[] caches) {
    this.firstNode = firstNode;
    this.step = step;
    this.bundles = nodes / BUNDLE_NODES;
    this.caches = caches;
  }

  protected NodePool(int firstNode, int step, int nodes, int slots) {
    this(firstNode, step, nodes, new NodeCache[slots + 1]);
    Arrays.setAll(caches, index -> new NodeCache());
  }

  /** The next node of a bundle. */
  public abstract int chain(int node);

  public abstract void setChain(int node, int next);

  /** Returns NONE if every free node is in another thread's cache or hands. */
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
      freeBundles.push(this, node);
    } else {
      freeInto(cacheOf(slot), node);
    }
  }

  /** The cache is that of the caller's slot. */
  public final void freeInto(NodeCache cache, int node) {
    if (cache.length >= BUNDLE_NODES) {
      startNewBundle(cache);
    }
    setChain(node, cache.current);
    cache.current = node;
    cache.length++;
  }

  /** Takes a chain of up to a bundle's nodes at once. NONE means what it does for {@link #take}. */
  public final int takeAll(int slot) {
    NodeCache cache = cacheOf(slot);
    int first = slot == ThreadSlots.NONE ? takeBundle() : take(slot);
    if (slot != ThreadSlots.NONE) {
      cache.current = NONE;
      cache.length = 0;
    }
    return first;
  }

  /** Returns the unused end of a chain, with no other call on this slot since {@link #takeAll}. */
  public final void giveBack(int slot, int rest) {
    if (slot == ThreadSlots.NONE) {
      freeBundle(rest);
    } else if (rest != NONE) {
      cacheOf(slot).current = rest;
      cacheOf(slot).length = BUNDLE_NODES - 1;
    }
  }

  /** Frees a chain of up to a bundle's nodes. */
  public final void freeBundle(int first) {
    freeBundles.push(this, first);
  }

  /** Gives the nodes of a slot's cache to whoever needs them. */
  public final void flush(int slot) {
    if (slot != ThreadSlots.NONE) {
      startNewBundle(cacheOf(slot));
      startNewBundle(cacheOf(slot));
    }
  }

  /** Starts the ABA count that many steps short of its wrap. Only for a pool not yet in use. */
  public final void age(int steps) {
    freeBundles.age(steps);
  }

  private NodeCache cacheOf(int slot) {
    return caches[slot + 1];
  }

  private void startNewBundle(NodeCache cache) {
    freeBundles.push(this, cache.reserve);
    cache.reserve = cache.current;
    cache.current = NONE;
    cache.length = 0;
  }

  private int refillAndTake(NodeCache cache) {
    int first = cache.reserve;
    if (first == NONE) {
      first = takeBundle();
    }
    if (first != NONE) {
      cache.reserve = NONE;
      cache.current = chain(first);
      cache.length = BUNDLE_NODES - 1;
    }
    return first;
  }

  private int takeUncached() {
    int first = takeBundle();
    if (first != NONE) {
      freeBundles.push(this, chain(first));
    }
    return first;
  }

  private int takeBundle() {
    int first = freeBundles.pop(this);
    return first != NONE ? first : takeFreshBundle();
  }

  private int takeFreshBundle() {
    int issued;
    do {
      issued = bundlesIssued.get();
      if (issued == bundles) {
        return NONE;
      }
    } while (!bundlesIssued.compareAndSet(issued, issued + 1));
    int first = firstNode + issued * BUNDLE_NODES * step;
    for (int i = 1; i < BUNDLE_NODES; i++) {
      setChain(first + (i - 1) * step, first + i * step);
    }
    return first;
  }
}

package io.tandem.internal.nodes;

import io.tandem.internal.threads.ThreadSlots;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The allocator of off-heap nodes, which are known by their numbers. A subclass says where in a
 * free node the pool may keep two ints.
 *
 * <p>A thread takes and frees nodes in its slot's cache, with no atomic update. Caches trade whole
 * bundles with a shared stack, and keep one in reserve, so that a thread hovering at a bundle's
 * edge does not trade on every call. Nodes that were never used are issued last, which leaves their
 * pages untouched for as long as possible.
 */
public abstract class NodePool {
  public static final int NONE = 0;

  /** The most nodes in a bundle. */
  public static final int BUNDLE_NODES = 32;

  // A cache is three ints, on lines of its own. Its length may be too high, but never too low.
  private static final int CACHE_STRIDE = 32;
  private static final int CURRENT = 0;
  private static final int LENGTH = 1;
  private static final int RESERVE = 2;

  private final int firstNode;
  private final int step;
  private final int bundles;
  private final int[] caches;
  private final BundleStack freeBundles = new BundleStack();
  private final AtomicInteger bundlesIssued = new AtomicInteger();

  /** Nodes are numbered {@code step} apart. Those that do not fill a bundle go unused. */
  protected NodePool(int firstNode, int step, int nodes, int slots) {
    this.firstNode = firstNode;
    this.step = step;
    this.bundles = nodes / BUNDLE_NODES;
    this.caches = new int[cacheOf(slots)];
  }

  /** The next node of a bundle. */
  public abstract int chain(int node);

  public abstract void setChain(int node, int next);

  /** The next bundle of a stack. A bundle is known by its first node. */
  protected abstract int below(int bundle);

  protected abstract void setBelow(int bundle, int below);

  /** Returns NONE if every free node is in another thread's cache or hands. */
  public final int take(int slot) {
    int cache = cacheOf(slot);
    int node = caches[cache + CURRENT];
    if (node == NONE) {
      return slot == ThreadSlots.NONE ? takeUncached() : refillAndTake(cache);
    }
    caches[cache + CURRENT] = chain(node);
    caches[cache + LENGTH]--;
    return node;
  }

  /** The node that a slot would take next, or NONE if its cache is empty. */
  public final int next(int slot) {
    return caches[cacheOf(slot) + CURRENT];
  }

  /** Takes the {@link #next} node, whose chain was read while it was still the caller's. */
  public final void skipTo(int slot, int chain) {
    int cache = cacheOf(slot);
    caches[cache + LENGTH]--;
    caches[cache + CURRENT] = chain;
  }

  public final void free(int slot, int node) {
    int cache = cacheOf(slot);
    if (slot == ThreadSlots.NONE) {
      setChain(node, NONE);
      freeBundles.push(this, node);
      return;
    }
    if (caches[cache + LENGTH] >= BUNDLE_NODES) {
      startNewBundle(cache);
    }
    setChain(node, caches[cache + CURRENT]);
    caches[cache + CURRENT] = node;
    caches[cache + LENGTH]++;
  }

  /** Takes a chain of up to a bundle's nodes at once. NONE means what it does for {@link #take}. */
  public final int takeAll(int slot) {
    int cache = cacheOf(slot);
    int first = slot == ThreadSlots.NONE ? takeBundle() : take(slot);
    if (slot != ThreadSlots.NONE) {
      caches[cache + CURRENT] = NONE;
      caches[cache + LENGTH] = 0;
    }
    return first;
  }

  /** Returns the unused end of a chain, with no other call on this slot since {@link #takeAll}. */
  public final void giveBack(int slot, int rest) {
    if (slot == ThreadSlots.NONE) {
      freeBundle(rest);
    } else if (rest != NONE) {
      caches[cacheOf(slot) + CURRENT] = rest;
      caches[cacheOf(slot) + LENGTH] = BUNDLE_NODES - 1;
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

  /** No slot has the first cache, which stays empty. */
  private static int cacheOf(int slot) {
    return (slot + 1) * CACHE_STRIDE;
  }

  private void startNewBundle(int cache) {
    freeBundles.push(this, caches[cache + RESERVE]);
    caches[cache + RESERVE] = caches[cache + CURRENT];
    caches[cache + CURRENT] = NONE;
    caches[cache + LENGTH] = 0;
  }

  private int refillAndTake(int cache) {
    int first = caches[cache + RESERVE];
    if (first == NONE) {
      first = takeBundle();
    }
    if (first != NONE) {
      caches[cache + RESERVE] = NONE;
      caches[cache + CURRENT] = chain(first);
      caches[cache + LENGTH] = BUNDLE_NODES - 1;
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
    while (true) {
      long top = freeBundles.top();
      if (BundleStack.bundleOf(top) == NONE) {
        return takeFreshBundle();
      }
      if (freeBundles.tryPop(this, top)) {
        return BundleStack.bundleOf(top);
      }
    }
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

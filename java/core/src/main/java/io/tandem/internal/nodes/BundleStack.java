package io.tandem.internal.nodes;

import java.util.concurrent.atomic.AtomicLongArray;

/** A lock-free stack of a pool's bundles. Its top is {@code count:32 | bundle:32}. */
public final class BundleStack {
  /** The middle of the array, whose other elements keep neighbours off its lines. */
  private static final int TOP = 16;

  private final AtomicLongArray padded = new AtomicLongArray(2 * TOP);

  public long top() {
    return padded.get(TOP);
  }

  public static int bundleOf(long top) {
    return (int) top;
  }

  /** Pushing NONE does nothing. */
  public void push(NodePool pool, int bundle) {
    if (bundle == NodePool.NONE) {
      return;
    }
    long top;
    do {
      top = top();
      pool.setBelow(bundle, bundleOf(top));
    } while (!swing(top, bundle));
  }

  /** Takes the bundle of a top that was read earlier, unless the stack has changed since. */
  public boolean tryPop(NodePool pool, long top) {
    return swing(top, pool.below(bundleOf(top)));
  }

  void age(int steps) {
    padded.set(TOP, -(long) steps << 32);
  }

  private boolean swing(long top, int bundle) {
    return padded.compareAndSet(TOP, top, (top | 0xffff_ffffL) + 1 + bundle);
  }
}

package io.tandem.internal.nodes;

import static io.tandem.internal.nodes.NodePool.NONE;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * A Treiber stack of free off-heap memory, whose entries are known by number. Its top is {@code
 * count:32 | entry:32}, and the count prevents ABA.
 */
public final class FreeStack {
  /** Keeps each entry's link inside the free memory itself. */
  public interface Links {
    /** The entry may have been popped and reused meanwhile, and the result is then discarded. */
    int below(int entry);

    void setBelow(int entry, int below);
  }

  /** The middle of the array, whose other elements are padding against false sharing. */
  private static final int TOP = 16;

  private final AtomicLongArray padded = new AtomicLongArray(2 * TOP);

  public long top() {
    return padded.get(TOP);
  }

  public static int entryOf(long top) {
    return (int) top;
  }

  /** Pushing NONE does nothing. */
  public void push(Links links, int entry) {
    if (entry == NONE) {
      return;
    }
    long top;
    do {
      top = top();
      links.setBelow(entry, entryOf(top));
    } while (!replaceTop(top, entry));
  }

  /** Returns NONE if the stack is empty. */
  public int pop(Links links) {
    long top;
    do {
      top = top();
    } while (entryOf(top) != NONE && !tryPop(links, top));
    return entryOf(top);
  }

  /** Takes the entry of a top that was read earlier, unless the stack has changed since. */
  public boolean tryPop(Links links, long top) {
    return replaceTop(top, links.below(entryOf(top)));
  }

  void age(int steps) {
    padded.set(TOP, -(long) steps << 32);
  }

  private boolean replaceTop(long top, int entry) {
    return padded.compareAndSet(TOP, top, (top | 0xffff_ffffL) + 1 + entry);
  }
}

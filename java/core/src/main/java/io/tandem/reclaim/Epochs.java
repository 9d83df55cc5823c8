package io.tandem.reclaim;

import static io.tandem.reclaim.NodeArena.NONE;

import io.tandem.internal.nodes.FreeStack;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * An arena's epoch, and the magazines of retired nodes that wait for it to pass. They wait here and
 * not in their guards, so that any thread can free them.
 */
final class Epochs {
  /** A magazine is safe to free when the epoch is this far past its own. */
  static final int GRACE = 2;

  /** A power of two, so that an epoch's stack stays the same when the int wraps. */
  private static final int STACKS = 4;

  /** The middle of the array, whose other elements are padding against false sharing. */
  private static final int CURRENT = 32;

  private final AtomicIntegerArray padded = new AtomicIntegerArray(2 * CURRENT);
  private final FreeStack[] waiting = new FreeStack[STACKS];
  private volatile long stalledAt = Long.MIN_VALUE;

  Epochs() {
    Arrays.setAll(waiting, i -> new FreeStack());
    padded.set(CURRENT, -100); // so that every busy arena, and test, crosses zero
  }

  int current() {
    return padded.get(CURRENT);
  }

  void advanceFrom(int epoch) {
    padded.compareAndSet(CURRENT, epoch, epoch + 1);
  }

  /** The nodes were unlinked before this reads the epoch. */
  void add(Nodes nodes, int magazine) {
    stackOf(current()).push(nodes, magazine);
  }

  /** Returns a magazine that is safe to free, or NONE. */
  int takeReclaimable(Nodes nodes) {
    int epoch = current();
    for (int age = GRACE; age < STACKS; age++) {
      FreeStack stack = stackOf(epoch - age);
      // A top that was read within this epoch cannot belong to a later epoch that reuses the stack.
      for (long top = stack.top(); !isEmpty(top) && current() == epoch; top = stack.top()) {
        if (stack.tryPop(nodes, top)) {
          return FreeStack.entryOf(top);
        }
      }
    }
    return NONE;
  }

  boolean hasWaiting() {
    for (FreeStack stack : waiting) {
      if (!isEmpty(stack.top())) {
        return true;
      }
    }
    return false;
  }

  /** Whether some thread has already waited in vain for this epoch to end. */
  boolean isStalledAt(int epoch) {
    return stalledAt == epoch;
  }

  void giveUpOn(int epoch) {
    stalledAt = epoch;
  }

  private FreeStack stackOf(int epoch) {
    return waiting[epoch & (STACKS - 1)];
  }

  private static boolean isEmpty(long top) {
    return FreeStack.entryOf(top) == NONE;
  }
}

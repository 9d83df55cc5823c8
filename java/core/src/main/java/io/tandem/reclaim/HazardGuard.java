package io.tandem.reclaim;

import static io.tandem.reclaim.NodeArena.NONE;

import java.lang.invoke.VarHandle;
import java.util.Arrays;

/**
 * Michael's hazard pointers.
 *
 * <p>A reader publishes a node and then checks that it is still linked. A remover unlinks it and
 * then reads what is published. All four steps are sequentially consistent, so one of them sees the
 * other.
 */
final class HazardGuard extends Guard {
  /** A scan is due whenever the batch grows to a multiple of this. */
  static final int SCAN_INTERVAL = 64;

  private int[] hazards = new int[0];

  HazardGuard(Guards guards, int cache, boolean isLent) {
    super(guards, cache, isLent);
  }

  @Override
  long protectAt(int slot, int owner, int field) {
    int node =
        TaggedPointer.node(nodes.getPlain(owner, field)); // only a guess, until it is read again
    while (true) {
      if (nodes.isNode(node)) {
        STATE.setVolatile(state, SCHEME_STATE + slot, node);
      }
      long pointer = nodes.getVolatile(owner, field);
      if (TaggedPointer.node(pointer) == node) {
        return pointer;
      }
      node = TaggedPointer.node(pointer);
    }
  }

  @Override
  void releaseSlots() {
    VarHandle.releaseFence(); // our reads of the nodes come before their reuse
    for (int slot = 0; slot < SLOTS; slot++) {
      state[SCHEME_STATE + slot] = NONE;
    }
  }

  @Override
  void defer(int node) {
    nodes.endLife(node, batch());
    setBatch(node, batchLength() + 1);
    if (batchLength() % SCAN_INTERVAL == 0) {
      collect();
    }
  }

  @Override
  void collect() {
    int count = gatherHazards();
    int node = batch();
    int remaining = batchLength();
    setBatch(NONE, 0);
    if (count == 0) {
      while (node != NONE) {
        node = freeMagazine(node);
      }
      return;
    }
    for (; remaining > 0; remaining--) {
      int next = nodes.chain(node);
      if (Arrays.binarySearch(hazards, 0, count, node) >= 0) {
        nodes.setChain(node, batch());
        setBatch(node, batchLength() + 1);
      } else {
        free(node);
      }
      node = next;
    }
  }

  /** Sorts every published node into {@code hazards}, and returns how many there are. */
  private int gatherHazards() {
    Guard[] all = guards.all();
    if (hazards.length < all.length * SLOTS) {
      hazards = new int[2 * all.length * SLOTS];
    }
    int count = 0;
    for (Guard guard : all) {
      for (int slot = 0; slot < SLOTS; slot++) {
        int node = (int) STATE.getVolatile(guard.state, SCHEME_STATE + slot);
        if (node != NONE) {
          hazards[count++] = node;
        }
      }
    }
    Arrays.sort(hazards, 0, count);
    return count;
  }
}

package io.tandem.reclaim;

import static io.tandem.reclaim.NodeArena.NONE;

/**
 * Lock-free reference counts, after Valois, with Michael and Scott's correction.
 *
 * <p>A node's word is {@code references:63 | retired:1}. A reader adds a reference and then checks
 * that the node is still linked. If it is not, the reference has landed on a free or reused node,
 * which is harmless because the word is never reset. Several threads may each see a retired node
 * reach no references, so the one that clears the bit frees it.
 *
 * <p>Only references from guards are counted. If links were too, a thread stalled on one node would
 * keep every node that was removed after it.
 */
final class CountingGuard extends Guard {
  private static final int RETIRED = 1;
  private static final int REFERENCE = 2;

  CountingGuard(Guards guards, int cache, boolean isLent) {
    super(guards, cache, isLent);
  }

  @Override
  long protectAt(int slot, int owner, int field) {
    while (true) {
      long pointer = nodes.getVolatile(owner, field);
      int node = TaggedPointer.node(pointer);
      if (node == state[SCHEME_STATE + slot] || !nodes.isNode(node)) {
        return pointer;
      }
      nodes.addToReferences(node, REFERENCE);
      replace(slot, node);
    }
  }

  @Override
  void releaseSlots() {
    for (int slot = 0; slot < SLOTS; slot++) {
      replace(slot, NONE);
    }
  }

  @Override
  void defer(int node) {
    nodes.endLife(node, NONE);
    addAndMaybeFree(node, RETIRED);
  }

  /**
   * There is nothing to collect, because a node is freed as soon as its last reference is dropped.
   */
  @Override
  void collect() {}

  private void replace(int slot, int node) {
    int last = state[SCHEME_STATE + slot];
    state[SCHEME_STATE + slot] = node;
    if (last != NONE) {
      addAndMaybeFree(last, -REFERENCE);
    }
  }

  private void addAndMaybeFree(int node, int delta) {
    if (nodes.addToReferences(node, delta) == RETIRED && nodes.clearReferences(node, RETIRED)) {
      free(node);
    }
  }
}

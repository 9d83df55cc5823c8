package io.tandem.deque;

import io.tandem.internal.NodePool;
import io.tandem.internal.ThreadSlots;
import java.nio.ByteBuffer;

/** JAVA's free nodes. */
final class JavaNodePool extends NodePool {
  private final ByteBuffer arena;

  JavaNodePool(ByteBuffer arena, int nodes) {
    super(JavaNodes.FIRST_NODE, 1, nodes, 2 * ThreadSlots.COUNT);
    this.arena = arena;
  }

  int take(int slot, int side) {
    return take(cacheAt(slot, side));
  }

  void free(int slot, int side, int node) {
    free(cacheAt(slot, side), node);
  }

  /** A slot has a cache for each side. */
  private static int cacheAt(int slot, int side) {
    return slot == ThreadSlots.NONE ? ThreadSlots.NONE : 2 * slot + side;
  }

  @Override
  public int chain(int node) {
    return JavaNodes.chain(arena, node);
  }

  @Override
  public void setChain(int node, int next) {
    JavaNodes.setChain(arena, node, next);
  }

  @Override
  protected int below(int bundle) {
    return JavaNodes.below(arena, bundle);
  }

  @Override
  protected void setBelow(int bundle, int below) {
    JavaNodes.setBelow(arena, bundle, below);
  }
}

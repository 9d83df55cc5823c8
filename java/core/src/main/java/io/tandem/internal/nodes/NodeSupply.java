package io.tandem.internal.nodes;

/**
 * Allocation, retirement and backoff for an operation that protects no node, and so need not open a
 * guard. The arena's scheme still decides when a retired node is reused. Each method throws after a
 * close.
 *
 * <p>These calls are not quiescent states, so a thread must go offline after a guard that protected
 * something, and must have no guard open.
 */
public abstract class NodeSupply {
  public abstract int allocate();

  public abstract void retire(int node);

  public abstract void backOff();
}

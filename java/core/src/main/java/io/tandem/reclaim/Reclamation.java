package io.tandem.reclaim;

/**
 * How an arena learns that no thread can still be reading a retired node. A structure that follows
 * the rules of {@link Guard} works under each of them.
 */
public enum Reclamation {
  /**
   * A guard publishes each node that it protects, at the cost of a fence. A stalled thread keeps
   * only those nodes, and the last few that it retired, from being freed.
   */
  HAZARD_POINTERS,

  /**
   * A guard announces when it began to read, at the cost of one fence however much it reads. While
   * a thread is stalled in a guard that has protected something, no node retired since is freed. If
   * the arena then runs out, {@link Guard#allocate} waits for up to about half a second.
   */
  EPOCHS,

  /**
   * A thread announces between guards that it holds nothing, which needs no fence. A thread that is
   * stalled or idle, even outside a guard, stops all freeing until it closes another guard, calls
   * {@link NodeArena#goOffline} or ends. {@link Guard#allocate} may wait, as with epochs.
   */
  QUIESCENT_STATES,

  /**
   * A node counts the guards that protect it, at the cost of two atomic updates for each, and is
   * freed by the last to release it. A stalled thread keeps only the nodes that it protects.
   */
  REFERENCE_COUNTS
}

package io.tandem.collection;

import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;

/**
 * A collection of linked nodes, whose memory is reused under a scheme of {@link Reclamation}.
 *
 * <p>Under {@link Reclamation#HAZARD_POINTERS}, which is the default, and {@link
 * Reclamation#REFERENCE_COUNTS}, every operation is lock-free. Spare nodes cover at least 100
 * operations in progress at once; with many more, an insertion may be refused a little early. Under
 * the other schemes a stalled thread blocks no read or removal, but keeps memory from being reused.
 * If the free memory then runs out, insertions wait for about half a second, once for each stall,
 * and are then refused until the thread resumes or ends.
 */
public abstract sealed class ArenaCollection extends OffHeapCollection
    permits LongQueue, LongSortedSet, LongStack {
  static final Reclamation DEFAULT_RECLAMATION = Reclamation.HAZARD_POINTERS;

  final NodeArena arena;

  ArenaCollection(NodeArena arena, int capacity) {
    super(capacity);
    this.arena = arena;
  }

  /** Returns the reclamation scheme. */
  public final Reclamation reclamation() {
    return arena.reclamation();
  }

  /**
   * Declares that the calling thread might not use this collection for a while. Under {@link
   * Reclamation#QUIESCENT_STATES} a thread must do so before it blocks or turns to other work, or
   * it counts as stalled. Its next operation brings it back online. Under other schemes this method
   * has no effect.
   */
  public final void goOffline() {
    arena.goOffline();
  }

  @Override
  public void close() {
    arena.close();
  }
}

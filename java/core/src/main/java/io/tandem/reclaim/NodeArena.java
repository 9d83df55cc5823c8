package io.tandem.reclaim;

import io.tandem.internal.nodes.Arenas;
import io.tandem.internal.nodes.NodePool;
import io.tandem.internal.nodes.NodeSupply;
import io.tandem.internal.nodes.NodeWords;
import java.lang.invoke.VarHandle;
import java.util.Objects;

/**
 * Off-heap nodes of one size, from which the threads of one process build a lock-free structure.
 *
 * <pre>{@code
 * try (NodeArena arena = NodeArena.create(Reclamation.HAZARD_POINTERS, 1000, 2, 1);
 *     Guard guard = arena.guard()) {
 *   int node = guard.allocate();
 *   arena.setPlain(node, 1, 42);
 *   long seen = guard.protect(0, arena.root(0), 0);
 *   arena.compareAndSetLink(arena.root(0), 0, seen, node);
 * }
 * }</pre>
 *
 * <p>A node is an int, and has fields of 64 bits that are numbered from 0. A field holds either
 * data or a link, which is a {@link TaggedPointer}. A structure starts from roots, which have only
 * field 0 and are never freed. All fields start at zero, which as a link points at {@link #NONE}.
 *
 * <p>The memory is type-stable: a freed node keeps its fields until it is reused as a node of this
 * arena. A thread may therefore read a node that it has not protected, provided that it trusts
 * nothing until {@link #validate} or {@link #compareAndSetLink} has found the link that led there
 * unchanged. With the system property {@code tandem.reclaim.poison} set to {@code true}, a new
 * arena garbles each node that it frees, to expose a read that breaks these rules.
 *
 * <p>Any thread may call any method. The methods of this class are lock-free, but {@link
 * Guard#allocate} may wait under some schemes. None allocates on the heap, except to make a guard
 * when no idle one exists. A number outside the arena or a field outside a node throws {@link
 * IndexOutOfBoundsException}, and a closed arena {@link IllegalStateException}. An access that runs
 * concurrently with {@link #close} may return zero; the next {@link #validate} or {@link
 * Guard#close} throws.
 */
public final class NodeArena implements AutoCloseable {
  /** Stands for no node. */
  public static final int NONE = NodePool.NONE;

  static {
    Arenas.register(
        new Arenas() {
          @Override
          public NodeWords wordsOf(Object arena) {
            return ((NodeArena) arena).nodes;
          }

          @Override
          public NodeSupply supplyOf(Object arena) {
            return ((NodeArena) arena).guards;
          }
        });
  }

  private final Reclamation reclamation;
  private final int roots;
  private final Nodes nodes;
  private final Guards guards;

  private NodeArena(Reclamation reclamation, int roots, Nodes nodes) {
    this.reclamation = reclamation;
    this.roots = roots;
    this.nodes = nodes;
    this.guards = new Guards(reclamation, nodes);
  }

  /**
   * Creates an arena for {@code capacity} nodes, and about 65,000 more to cover those that are
   * retired or in threads' caches. A node takes 8 bytes for each field and 8 more, or 16 more with
   * reference counts. The system supplies the memory as it is first used.
   *
   * @throws IllegalArgumentException if a number is less than 1, or the arena would exceed 16 GiB
   * @throws OutOfMemoryError if the system cannot reserve that much memory
   */
  public static NodeArena create(Reclamation reclamation, long capacity, int fields, int roots) {
    Objects.requireNonNull(reclamation, "reclamation");
    if (capacity < 1 || fields < 1 || roots < 1) {
      throw new IllegalArgumentException(
          "the capacity (%d), fields (%d) and roots (%d) must each be at least 1"
              .formatted(capacity, fields, roots));
    }
    long step = fields + (reclamation == Reclamation.REFERENCE_COUNTS ? 2L : 1L);
    return new NodeArena(reclamation, roots, new Nodes(capacity, fields, roots, step));
  }

  /** Returns the reclamation scheme. */
  public Reclamation reclamation() {
    return reclamation;
  }

  /**
   * Returns a root. Roots have consecutive numbers and lie side by side, so busy ones are best kept
   * 16 apart, on cache lines of their own.
   */
  public int root(int index) {
    return Nodes.FIRST_ROOT + Objects.checkIndex(index, roots);
  }

  /** Opens a guard for the calling thread, which may have others open. */
  public Guard guard() {
    return guards.open();
  }

  /** Reads a field with no ordering: one that was set before its node was linked. */
  public long getPlain(int node, int field) {
    return nodes.getPlain(nodes.owner(node, field), field);
  }

  /** Writes data with no ordering, to a node that is not yet linked. Linking it publishes this. */
  public void setPlain(int node, int field, long value) {
    nodes.setPlain(nodes.owner(node, field), field, value);
  }

  /** Reads a link or data that may be changing. It is sequentially consistent. */
  public long getVolatile(int node, int field) {
    return nodes.getVolatile(nodes.owner(node, field), field);
  }

  /** Writes data that others may be reading. It is sequentially consistent. */
  public void setVolatile(int node, int field, long value) {
    nodes.setVolatile(nodes.owner(node, field), field, value);
  }

  /** Replaces data if it equals {@code expected}. It is sequentially consistent. */
  public boolean compareAndSet(int node, int field, long expected, long value) {
    return nodes.compareAndSet(nodes.owner(node, field), field, expected, value);
  }

  /** As {@link #setPlain}, for a link: points it at {@code target}, unmarked, with the next tag. */
  public void setLink(int node, int field, int target) {
    nodes.setLink(nodes.owner(node, field), field, nodes.target(target));
  }

  /**
   * If a link still holds {@code expected}, points it at {@code target}, unmarked, with the next
   * tag. It is sequentially consistent.
   */
  public boolean compareAndSetLink(int node, int field, long expected, int target) {
    return compareAndSetLink(node, field, expected, target, false);
  }

  /** As {@link #compareAndSetLink(int, int, long, int)}, with a choice of mark. */
  public boolean compareAndSetLink(int node, int field, long expected, int target, boolean marked) {
    return compareAndSet(
        node, field, expected, TaggedPointer.next(expected, nodes.target(target), marked));
  }

  /** Returns whether a link has held {@code seen} throughout the reads made since it was read. */
  public boolean validate(int node, int field, long seen) {
    VarHandle.loadLoadFence(); // those reads may be plain
    return getPlain(node, field) == seen;
  }

  /**
   * Declares that the calling thread might not close another guard for a while. Under {@link
   * Reclamation#QUIESCENT_STATES} a thread must do so before it blocks or turns to other work; its
   * next guard brings it back online. This method has no effect on open guards, or under other
   * schemes.
   */
  public void goOffline() {
    try (Guard guard = guard()) {
      guard.goOffline();
    }
  }

  /**
   * Frees what it can of the nodes that this thread and ended threads retired, and returns how many
   * retired nodes remain, which is an estimate while others are at work. This is for monitoring and
   * tests: the arena frees nodes without it.
   */
  public long reclaim() {
    try (Guard guard = guard()) {
      guard.reclaim();
    }
    return guards.unreclaimed();
  }

  /**
   * Frees the memory of all nodes. An arena that is never closed is freed by the garbage collector.
   * Closing again does nothing.
   */
  @Override
  public void close() {
    nodes.close();
  }
}

package io.tandem.reclaim;

import static io.tandem.reclaim.NodeArena.NONE;

/** The example of docs/collections.md. */
final class RunningMean implements AutoCloseable {
  private static final int COUNT = 0;
  private static final int SUM = 1;

  private final NodeArena arena;
  private final int root;

  RunningMean(Reclamation scheme) {
    arena = NodeArena.create(scheme, /* capacity= */ 1, /* fields= */ 2, /* roots= */ 1);
    root = arena.root(0);
  }

  boolean add(long sample) {
    try (Guard guard = arena.guard()) {
      int fresh = guard.allocate(); // 1
      if (fresh == NONE) {
        return false;
      }
      for (; ; guard.backOff()) {
        long seen = guard.protect(0, root, 0); // 2
        int old = TaggedPointer.node(seen);
        arena.setPlain(fresh, COUNT, read(old, COUNT) + 1); // 3
        arena.setPlain(fresh, SUM, read(old, SUM) + sample);
        if (arena.compareAndSetLink(root, 0, seen, fresh)) { // 4
          if (old != NONE) {
            guard.retire(old); // 5
          }
          return true;
        }
      }
    }
  }

  double mean() {
    try (Guard guard = arena.guard()) {
      int node = TaggedPointer.node(guard.protect(0, root, 0)); // 6
      return (double) read(node, SUM) / read(node, COUNT);
    }
  }

  private long read(int node, int field) {
    return node == NONE ? 0 : arena.getPlain(node, field);
  }

  @Override
  public void close() {
    arena.close();
  }
}

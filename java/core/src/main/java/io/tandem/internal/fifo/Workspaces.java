package io.tandem.internal.fifo;

import io.tandem.internal.queue.QueueHandle;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

/** A lock-free pool that grows to the number of calls in progress at once, however many threads. */
final class Workspaces {
  private static final int HINTS = 64;

  private final QueueHandle handle;
  private final int initialSize;
  private final AtomicReference<Workspace[]> all = new AtomicReference<>(new Workspace[0]);

  /**
   * The index that each thread used last, so a workspace stays in one core's cache. Races are
   * benign.
   */
  private final int[] hints = new int[HINTS];

  Workspaces(QueueHandle handle, int initialSize) {
    this.handle = handle;
    this.initialSize = initialSize;
  }

  @SuppressWarnings("deprecation") // threadId is not in Java 17, and this is only a hash
  Workspace acquire() {
    int thread = (int) Thread.currentThread().getId() & (HINTS - 1);
    Workspace[] existing = existing();
    int hint = hints[thread];
    return hint < existing.length && existing[hint].tryEnterShared()
        ? existing[hint]
        : search(thread);
  }

  private Workspace[] existing() {
    return Objects.requireNonNull(all.get());
  }

  private Workspace search(int thread) {
    while (true) {
      Workspace[] existing = existing();
      for (int i = 0; i < existing.length; i++) {
        if (existing[i].tryEnterShared()) {
          hints[thread] = i;
          return existing[i];
        }
      }
      add(create());
    }
  }

  /** The new workspace is not in the pool. */
  Workspace create() {
    handle.hold(); // or its memory could come too late for the close to free
    try {
      return new Workspace(handle.mappings, initialSize);
    } finally {
      handle.drop();
    }
  }

  private void add(Workspace workspace) {
    Workspace[] existing;
    Workspace[] grown;
    do {
      existing = existing();
      grown = Arrays.copyOf(existing, existing.length + 1);
      grown[existing.length] = workspace;
    } while (!all.compareAndSet(existing, grown));
  }

  void forgetHandlers() {
    for (Workspace workspace : existing()) {
      workspace.adapter.forgetClass();
    }
  }

  /** Returns once every workspace has been seen idle. */
  void awaitIdle() {
    for (Workspace workspace : existing()) {
      workspace.awaitLeavingLibrary();
    }
  }
}

package io.tandem.ipc;

import java.lang.ref.Reference;

/**
 * Admits the calls on a FIFO that neither wait nor run a handler. A hold on the handle would cost
 * each two more atomic updates, so their workspace stands in for one, and a close waits them out.
 */
final class ShortCalls {
  /** Longer arrays are pinned, rather than copied through the workspace. */
  static final int STAGED_BYTES = 8 * 1024;

  private final QueueHandle handle;
  private final Workspaces workspaces = new Workspaces(STAGED_BYTES);

  ShortCalls(QueueHandle handle) {
    this.handle = handle;
  }

  Workspace enter() {
    // The workspace is taken before the flag is read, and a close does the reverse, so one of the
    // two sees the other.
    Workspace workspace = workspaces.acquire();
    if (handle.isClosed()) {
      workspace.release();
      throw handle.failure(Status.CLOSED);
    }
    return workspace;
  }

  void leave(Workspace workspace) {
    workspace.release();
    Reference.reachabilityFence(handle);
  }

  /** To be called once the handle is shut down. */
  void awaitLast() {
    workspaces.awaitIdle();
  }
}

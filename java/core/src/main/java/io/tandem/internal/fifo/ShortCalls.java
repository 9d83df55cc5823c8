package io.tandem.internal.fifo;

import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import java.lang.ref.Reference;

/**
 * Admits the calls on a FIFO that neither wait nor run a handler. A hold on the handle would cost
 * each two more atomic updates, so their workspace stands in for one, and a close waits them out.
 */
public final class ShortCalls {
  /** Longer arrays are copied straight to and from the file, and not through the workspace. */
  static final int STAGED_BYTES = 8 * 1024;

  private final QueueHandle handle;
  private final Workspaces workspaces;

  public ShortCalls(QueueHandle handle) {
    this.handle = handle;
    workspaces = new Workspaces(handle, STAGED_BYTES);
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

  /** Closes the handle, and lets go of it once the calls that were admitted have ended. */
  public void close() {
    if (handle.shutDown()) {
      workspaces.awaitIdle();
      handle.drop();
    }
  }
}

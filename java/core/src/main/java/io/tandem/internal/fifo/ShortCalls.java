package io.tandem.internal.fifo;

import io.tandem.internal.jni.Status;
import io.tandem.internal.messages.MessageView;
import io.tandem.internal.queue.CallFlag;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.threads.ThreadSlots;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import org.jspecify.annotations.Nullable;

/**
 * Admits the calls on a FIFO that neither wait nor run a handler. Each has a workspace, which is
 * also its {@link CallFlag}. Threads share a pool of them, but a busy thread gets its own, which it
 * takes with no atomic update.
 */
public final class ShortCalls {
  /** Longer arrays are copied straight to and from the file, and not through the workspace. */
  static final int STAGED_BYTES = 8 * 1024;

  private final QueueHandle handle;
  private final Workspaces shared;
  private final ThreadSlots slots = new ThreadSlots();

  /** Indexed by thread slot. Only the slot's thread writes its element. */
  private final @Nullable Workspace[] owned = new Workspace[ThreadSlots.COUNT];

  private volatile boolean hasOwners;

  // A first call may come on a full heap, and a class that fails to initialize is lost for good.
  static {
    MessageView.link();
    try {
      MethodHandles.lookup().ensureInitialized(Workspace.class);
      MethodHandles.lookup().ensureInitialized(FastPaths.class);
    } catch (IllegalAccessException impossible) {
      throw new AssertionError(impossible);
    }
  }

  public ShortCalls(QueueHandle handle) {
    this.handle = handle;
    shared = new Workspaces(handle, STAGED_BYTES);
  }

  /** For a call that does not grow its workspace. */
  Workspace enter() {
    int slot = hasOwners ? slots.ofCurrentThread() : ThreadSlots.NONE;
    Workspace own = slot == ThreadSlots.NONE ? null : owned[slot];
    if (own == null) {
      return enterAndCount();
    }
    own.moveTo(CallFlag.IN_LIBRARY);
    return admit(own);
  }

  /** For a call that may grow its workspace. Shared ones are only as many as concurrent calls. */
  Workspace enterShared() {
    return admit(shared.acquire());
  }

  void leave(Workspace workspace) {
    workspace.release();
    Reference.reachabilityFence(handle);
  }

  private Workspace admit(Workspace taken) {
    if (handle.isClosed()) { // SEEN
      taken.release();
      throw handle.failure(Status.CLOSED);
    }
    return taken;
  }

  private Workspace enterAndCount() {
    Workspace workspace = enterShared();
    if (!workspace.provesBusy()) {
      return workspace;
    }
    workspace.release();
    giveCurrentThreadAWorkspace();
    return enterShared();
  }

  private void giveCurrentThreadAWorkspace() {
    hasOwners = true;
    int slot = slots.ofCurrentThread();
    if (slot != ThreadSlots.NONE && owned[slot] == null) {
      try {
        owned[slot] = shared.create();
        VarHandle.fullFence(); // SEEN: a close that this thread misses finds the workspace
      } catch (OutOfMemoryError refused) {
        // The thread goes on sharing.
      }
    }
  }

  /** Closes the handle, and drops its reference once the calls that were admitted have ended. */
  public void close() {
    if (handle.shutDown()) {
      shared.awaitIdle();
      if (hasOwners) {
        awaitOwners();
      }
      slots.close();
      handle.drop();
    }
  }

  private void awaitOwners() {
    CallFlag.fenceCallers();
    for (Workspace own : owned) {
      if (own != null) {
        own.awaitLeavingLibrary();
      }
    }
  }
}

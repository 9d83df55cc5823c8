package io.tandem.internal.fifo;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.threads.ThreadSlots;
import io.tandem.internal.waiting.Doorbell;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Admits the calls on a FIFO that neither wait nor run a handler. A hold on the handle would cost
 * each two more atomic updates, so their workspace stands in for one, and a close waits them out.
 *
 * <p>SEEN: a call marks its workspace as taken and then reads the closed flag, and a close does the
 * reverse, so one of the two sees the other. A shared workspace is taken by CAS. A busy thread gets
 * its own, which it takes with a plain store, and the close then fences that thread from afar.
 */
public final class ShortCalls {
  /** Longer arrays are copied straight to and from the file, and not through the workspace. */
  static final int STAGED_BYTES = 8 * 1024;

  private static final AtomicBoolean isPreparing = new AtomicBoolean();
  private static volatile boolean acceptsRemoteFences;

  private final QueueHandle handle;
  private final Workspaces shared;
  private final ThreadSlots slots = new ThreadSlots();

  /** By slot. Only the slot's thread writes its element. */
  private final @Nullable Workspace[] owned = new Workspace[ThreadSlots.COUNT];

  private volatile boolean hasOwners;

  // A first call may come on a full heap, and a class that fails to initialize is lost for good.
  static {
    try {
      MethodHandles.lookup().ensureInitialized(Workspace.class);
      MethodHandles.lookup().ensureInitialized(BriefCalls.class);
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
    own.occupy();
    if (!acceptsRemoteFences) {
      VarHandle.fullFence();
    }
    return admit(own);
  }

  /** There are only as many of these as there have been calls at once, so they may grow. */
  Workspace enterShared() {
    return admit(shared.acquire());
  }

  void leave(Workspace workspace) {
    workspace.release();
    Reference.reachabilityFence(handle);
  }

  private Workspace admit(Workspace taken) {
    if (handle.isClosed()) { // SEEN. HotSpot keeps this after an opaque store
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
    equipCurrentThread();
    prepareProcess();
    return enterShared();
  }

  private void equipCurrentThread() {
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

  /** Readies the process for busy FIFOs, in another thread, since that takes many milliseconds. */
  static void prepareProcess() {
    if (isPreparing.get() || isPreparing.getAndSet(true)) {
      return;
    }
    try {
      Thread thread = new Thread(null, new Preparation(), "tandem-fifo-setup", 0, false);
      thread.setDaemon(true);
      thread.start();
    } catch (OutOfMemoryError | SecurityException refused) {
      isPreparing.set(false);
    }
  }

  /** Not a lambda, whose first use would take the caller milliseconds too. */
  private static final class Preparation implements Runnable {
    @Override
    public void run() {
      try {
        acceptsRemoteFences = NativeFifos.acceptRemoteFences();
        BriefCalls.link();
      } catch (OutOfMemoryError | LinkageError refused) {
        // The calls go on through JNI.
      }
    }
  }

  /** Closes the handle, and lets go of it once the calls that were admitted have ended. */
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
    if (acceptsRemoteFences && !NativeQueues.fenceOtherThreads()) {
      Doorbell.nap(Long.MAX_VALUE); // the kernel has refused, but stores are out after a nap
    }
    VarHandle.fullFence(); // the elements are read after the closed flag is written
    for (Workspace own : owned) {
      if (own != null) {
        own.awaitIdle();
      }
    }
  }
}

package io.tandem.internal.records;

import io.tandem.internal.memory.SharedWords;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.EventCountLayout;
import java.lang.invoke.VarHandle;

/** What writers and readers share. Its words are those of the handle's own mapping. */
public abstract class RecordSide extends SharedWords {
  protected final QueueHandle handle;

  // Copies of the handle's, which each message would otherwise reach by a second load.
  protected final int capacity;
  protected final int maxLength;
  private final int offsetMask;
  private final boolean needsOwnFence;

  /** Plain, so that a loop pays no fence for it. The handle has the flag that others must see. */
  boolean isClosed;

  RecordSide(QueueHandle handle, int mappedBytes) {
    super(handle.mapping.view(0, mappedBytes));
    this.handle = handle;
    capacity = (int) handle.capacity;
    offsetMask = capacity - 1;
    maxLength = handle.maxLength;
    needsOwnFence = handle.needsOwnFence;
  }

  /** Any thread may call it. */
  public final void close() {
    isClosed = true;
    VarHandle.releaseFence(); // whoever finds the zero pages of the close finds the flag too
    closeHandle();
  }

  protected abstract void closeHandle();

  protected final int offsetOf(long cursor) {
    return RecordLayout.bounded(RecordLayout.bytesIn(cursor) & offsetMask);
  }

  /** Moves a cursor, and wakes the other side. Release, for the records before it. */
  protected final void publish(int word, long cursor, int eventCountOffset) {
    setRelease(word, cursor);
    VarHandle.acquireFence(); // HotSpot moves nothing across a fence
    notifyIfRegistered(eventCountOffset, false);
  }

  /**
   * Call this after the store that a waiter polls for (RECHECK). A waiter fences this thread with
   * {@code membarrier}, so that no message needs a fence of its own. The compiler still must not
   * swap the store and the load, so the store is at a variable offset, or a fence lies between.
   */
  protected final void notifyIfRegistered(int eventCountOffset, boolean isMany) {
    if (needsOwnFence) {
      VarHandle.fullFence();
    }
    if (EventCountLayout.isRegistered(getInOrder(eventCountOffset))) {
      handle.notifyWaiters(eventCountOffset, isMany);
    }
  }
}

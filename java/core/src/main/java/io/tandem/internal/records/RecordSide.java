package io.tandem.internal.records;

import io.tandem.internal.memory.SharedWords;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.BellLayout;
import java.lang.invoke.VarHandle;

/** What writers and readers share. Its words are those of the handle's own mapping. */
public abstract class RecordSide extends SharedWords {
  protected final QueueHandle handle;

  // Copies of the handle's, which each message would otherwise reach by a second load.
  protected final int capacity;
  protected final int maxLength;
  private final boolean needsOwnFence;

  /** Plain, so that a loop pays no fence for it. The handle has the flag that others must see. */
  boolean isClosed;

  RecordSide(QueueHandle handle, int mappedBytes) {
    super(handle.mapping.view(0, mappedBytes));
    this.handle = handle;
    capacity = (int) handle.capacity;
    maxLength = handle.maxLength;
    needsOwnFence = handle.needsOwnFence;
  }

  /** Any thread may call it. */
  public void close() {
    isClosed = true;
    VarHandle.releaseFence(); // whoever finds the zero pages of the close finds the flag too
    handle.close();
  }

  protected final int offsetOf(long cursor) {
    return RecordLayout.bytesIn(cursor) & (capacity - 1);
  }

  /**
   * Keeps a store before the load of a bell, for SECOND_LOOK. A sleeper fences this thread from
   * afar, which spares every message a fence of its own. The compiler still must not swap the two,
   * and HotSpot moves nothing across a fence.
   */
  protected final void fenceBeforeBell() {
    if (needsOwnFence) {
      VarHandle.fullFence();
    } else {
      VarHandle.acquireFence();
    }
  }

  /** To follow {@link #fenceBeforeBell}. */
  protected final void ringIfArmed(int bell) {
    if (BellLayout.isArmed(getAcquire(BellLayout.offsetOf(bell)))) {
      handle.ring(bell);
    }
  }
}

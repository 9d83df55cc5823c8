package io.tandem.internal.ring;

import static io.tandem.internal.ring.RingLayout.RECORDS;

import io.tandem.internal.memory.SharedWords;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.BellLayout;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/** What a ring's writer and its reader share: the views of the file, and its cursors. */
abstract class RingSide extends SharedWords {
  final QueueHandle handle;
  final ByteBuffer records;

  // Copies of the handle's, which each message would otherwise reach by a second load.
  final int capacity;
  final int maxLength;
  private final boolean needsOwnFence;

  RingSide(QueueHandle handle) {
    super(handle.mapping.view(0, RECORDS + (int) handle.capacity));
    this.handle = handle;
    capacity = (int) handle.capacity;
    maxLength = handle.maxLength;
    needsOwnFence = handle.needsOwnFence;
    records = handle.mapping.view(RECORDS, capacity);
  }

  final int offsetOf(long cursor) {
    return RingLayout.bytesIn(cursor) & (capacity - 1);
  }

  /** Acquire: what the other side did to the records before it moved the cursor is done. */
  final long readCursor(int offset) {
    return getAcquire(offset);
  }

  /** Moves a cursor, and wakes the other side. Release, for the records before it. */
  final void publish(int offset, long cursor, int bell) {
    setRelease(offset, cursor);
    // SECOND_LOOK. A sleeper fences this thread from afar, which spares every message a fence of
    // its own. The compiler still must not swap the store and the load, and HotSpot moves nothing
    // across a fence.
    if (needsOwnFence) {
      VarHandle.fullFence();
    } else {
      VarHandle.acquireFence();
    }
    if (BellLayout.isArmed(getAcquire(BellLayout.offsetOf(bell)))) {
      handle.ring(bell);
    }
  }
}

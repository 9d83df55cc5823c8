package io.tandem.internal.ring;

import io.tandem.internal.memory.SharedWords;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.BellLayout;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/** What a ring's writer and its reader share: the views of the file, and its cursors. */
abstract class RingSide {
  final QueueHandle handle;
  final int capacity;
  final SharedWords control;
  final ByteBuffer records;
  final SharedWords headers;

  RingSide(QueueHandle handle) {
    this.handle = handle;
    capacity = (int) handle.capacity;
    control = new SharedWords(handle.mapping.view(0, RingLayout.RECORDS));
    records = handle.mapping.view(RingLayout.RECORDS, capacity);
    headers = new SharedWords(records);
  }

  final int offsetOf(long cursor) {
    return RingLayout.bytesIn(cursor) & (capacity - 1);
  }

  /** Acquire: what the other side did to the records before it moved the cursor is done. */
  final long readCursor(int offset) {
    return control.getAcquire(offset);
  }

  /** Moves a cursor, and wakes the other side. Release, for the records before it. */
  final void publish(int offset, long cursor, int bell) {
    control.setRelease(offset, cursor);
    // SECOND_LOOK. A sleeper fences this thread from afar, which spares every message a fence of
    // its own. The compiler still must not swap the store and the load, and HotSpot moves nothing
    // across a fence.
    if (handle.needsOwnFence) {
      VarHandle.fullFence();
    } else {
      VarHandle.acquireFence();
    }
    if (BellLayout.isArmed(control.getAcquire(BellLayout.offsetOf(bell)))) {
      handle.ring(bell);
    }
  }
}

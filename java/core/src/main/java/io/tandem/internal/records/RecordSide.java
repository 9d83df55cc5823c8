package io.tandem.internal.records;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.tandem.internal.memory.SharedWords;
import io.tandem.internal.messages.MessageView;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.turns.BiasedLock;
import io.tandem.internal.turns.Turn;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.internal.waiting.WaitPoint;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * What writers and readers share. Its words are those of the handle's own mapping. A subclass's
 * fields are guarded by the {@link #lock}, which no thread holds while it waits for the other side.
 */
public abstract class RecordSide extends SharedWords {
  public final QueueHandle handle;

  // Copies of the handle's, which each message would otherwise reach by a second load.
  protected final int capacity;
  protected final int maxLength;
  private final int offsetMask;

  final BiasedLock lock;
  private final WaitPoint waitPoint;

  /** Admits one thread at a time to the wait point, since a notification may wake only one. */
  private final ReentrantLock waiters = new ReentrantLock();

  /** Plain, so that a loop pays no fence for it. The handle has the flag that others must see. */
  boolean isClosed;

  RecordSide(QueueHandle handle, int mappedBytes, int eventCount) {
    super(handle.mapping.region(mappedBytes));
    this.handle = handle;
    capacity = (int) handle.capacity;
    offsetMask = capacity - RecordLayout.HEADER_BYTES;
    maxLength = handle.maxLength;
    MessageView.link();
    lock = new BiasedLock(handle, this::deputyFor);
    waitPoint = new WaitPoint(handle, eventCount);
  }

  public final void close() {
    isClosed = true;
    VarHandle.releaseFence(); // whoever finds the zero pages of the close finds the flag too
    closeHandle();
  }

  abstract void closeHandle();

  /** Is called as a thread gets the bias. */
  Turn.@Nullable Deputy deputyFor(Thread owner) {
    return null;
  }

  /** Aligned and inside the ring, even if the cursor is corrupt. */
  protected final int offsetOf(long cursor) {
    return RecordLayout.bytesIn(cursor) & offsetMask;
  }

  /** As {@link WaitPoint#await}. */
  final long await(IntPredicate isReady, int length, long nanos) throws InterruptedException {
    if (!waiters.tryLock()) {
      long start = System.nanoTime();
      if (!waiters.tryLock(nanos, NANOSECONDS)) {
        return 0;
      }
      nanos -= System.nanoTime() - start;
    }
    try {
      return waitPoint.await(isReady, length, nanos);
    } finally {
      waiters.unlock();
    }
  }

  /** Moves a cursor, and wakes the other side. Release, for the records before it. */
  protected final void publish(int word, long cursor, int eventCountOffset) {
    setRelease(word, cursor);
    notifyIfRegistered(eventCountOffset, false);
  }

  /**
   * Call this after the store that a waiter polls for (RECHECK). A waiter fences this thread with
   * {@code membarrier}, so that no message needs a full fence of its own.
   */
  final void notifyIfRegistered(int eventCountOffset, boolean isMany) {
    VarHandle.acquireFence(); // HotSpot moves nothing across a fence
    if (EventCountLayout.isRegistered(getPlain(eventCountOffset))) {
      handle.notifyWaiters(eventCountOffset, isMany);
    }
  }
}

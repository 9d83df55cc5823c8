package io.tandem.internal.fifo;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.Words;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.waiting.WaitPoint;
import java.nio.ByteBuffer;

/**
 * Waits while handlers hold every receiver's journal slot, or all the spare cells, unless that
 * could never end. {@code fifo/deadlock.c} explains how such a deadlock is detected.
 */
public final class Shortages {
  /** The offset of a journal slot's {@code holder} from its {@code acknowledged}. */
  public static final int HOLDER_AFTER_COUNTER = 4;

  /** Most shortages end within this many naps, and so need no search for a deadlock. */
  private static final int NAPS_OF_GRACE = 100;

  private static final long SPREAD = 0x9e3779b97f4a7c15L;

  /** Threads' ids recur in other processes. */
  private static final long SALT = System.nanoTime() * SPREAD;

  private final QueueHandle handle;

  Shortages(QueueHandle handle) {
    this.handle = handle;
  }

  /**
   * Call this before a handler runs. The store is opaque, since only this thread searches for the
   * value.
   */
  static void noteHolder(ByteBuffer journal, int counter) {
    Words.INT.setOpaque(journal, counter + HOLDER_AFTER_COUNTER, ownHolder());
  }

  @SuppressWarnings("deprecation") // threadId is not in Java 17
  private static int ownHolder() {
    return (int) (((Thread.currentThread().getId() + SALT) * SPREAD) >>> 34) << 2 | 2;
  }

  /** Returns the time that is left. */
  static long napWithin(long nanos) {
    long start = System.nanoTime();
    WaitPoint.nap(nanos);
    return nanos == Long.MAX_VALUE ? nanos : nanos - (System.nanoTime() - start);
  }

  /** As {@link #napWithin}, after this many naps in a row, but it throws at a deadlock. */
  long nap(int shortage, int naps, long nanos) {
    if (nanos != Long.MAX_VALUE || naps < NAPS_OF_GRACE) {
      return napWithin(nanos);
    }
    handle.holdForWait();
    try {
      if (NativeFifos.isDeadlocked(handle.address, ownHolder(), shortage)) {
        throw new IllegalStateException(
            ("this call would wait for ever: handlers hold %s, and each of them is waiting in a"
                    + " call such as this; use a timeout, or make the call after the drain")
                .formatted(
                    shortage == Status.BUSY
                        ? "all 127 of the FIFO's journal slots for receivers"
                        : "the space that the message needs"));
      }
      WaitPoint.nap(nanos);
      NativeFifos.unmarkStuck(handle.address, ownHolder());
      return nanos;
    } finally {
      handle.dropAfterWait();
    }
  }
}

package io.tandem.internal.fifo;

import static io.tandem.internal.memory.Words.LONG;
import static io.tandem.internal.messages.Messages.lengthOf;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.threads.Interrupts;
import io.tandem.internal.waiting.WaitPoint;
import io.tandem.internal.waiting.Waiter;
import java.nio.ByteBuffer;

/** Waits for room, fairly among senders, and sends a message, as {@code fifo/call_send.c} does. */
public final class RoomWait {
  /** The offset of a word in the file that is 0 unless a waiting sender has reserved room. */
  public static final int RESERVER = 704;

  interface Offer {
    /** Returns OK, FULL, or a status for a shortage of journal slots or cells. */
    int tryOnce(Object message, boolean atFront);
  }

  private final QueueHandle handle;
  private final Offer offer;
  private final ByteBuffer head;
  private final WaitPoint room;
  private final Shortages shortages;

  RoomWait(QueueHandle handle, Offer offer) {
    this.handle = handle;
    this.offer = offer;
    head = handle.mapping.view(0, RESERVER + Long.BYTES);
    room = new WaitPoint(handle, NativeQueues.ROOM_EVENT);
    shortages = new Shortages(handle);
  }

  /** The load is opaque, since a reservation is advisory and need only be seen soon. */
  boolean hasReservation() {
    return (long) LONG.getOpaque(head, RESERVER) != 0;
  }

  boolean offerFairly(Object message, boolean atFront, long nanos) throws InterruptedException {
    int length = lengthOf(message);
    Waiter waiter = room.begin(length, nanos);
    boolean isSent = false;
    try {
      isSent = keepOffering(message, atFront, length, waiter);
      return isSent;
    } finally {
      NativeFifos.withdraw(handle.address, length, waiter.start(), isSent);
      room.end(waiter, isSent);
    }
  }

  private boolean keepOffering(Object message, boolean atFront, int length, Waiter waiter)
      throws InterruptedException {
    int naps = 0;
    while (true) {
      boolean isAdmitted = NativeFifos.admits(handle.address, length, waiter.start());
      int status = isAdmitted ? offer.tryOnce(message, atFront) : Status.FULL;
      if (status == Status.OK) {
        return true;
      }
      if (Status.isShortage(status)) {
        if (waiter.timeLeft() <= 0) {
          return false;
        }
        NativeFifos.reserveRoom(handle.address, length, waiter.start());
        napThrough(status, naps++, waiter.timeLeft());
      } else if (!waiter.keepWaiting()) {
        // Its time is up, and only a lack of room may refuse it.
        return offer.tryOnce(message, atFront) == Status.OK;
      } else if (waiter.isRegistered()) {
        waiter.sleepBy(NativeFifos.prepareSleep(handle.address, length, waiter.start()));
      }
    }
  }

  private void napThrough(int shortage, int naps, long nanos) throws InterruptedException {
    if (shortage == Status.BUSY) {
      WaitPoint.nap(nanos); // no handler holds a sender's journal slot
    } else {
      shortages.nap(shortage, naps, nanos);
    }
    Interrupts.check();
  }
}

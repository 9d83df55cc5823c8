package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.topic.TopicLayout.SLOT_DELIVERY_COUNT;
import static io.tandem.internal.topic.TopicLayout.SLOT_IN_HAND;
import static io.tandem.internal.topic.TopicLayout.SLOT_SUSPECT;

import io.tandem.internal.memory.SharedWords;
import io.tandem.internal.queue.DeadLetters;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.ipc.BatchHandler;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Counts deliveries in a receiver's slot, for TRIED, as {@code topic/delivery_counts.c} does. */
final class DeliveryCounts extends SharedWords {
  /** The slot's offset. */
  int slot;

  /** The delivery count of the message being handled, or 1 outside a handler. */
  int attempt = 1;

  private final int deadLetterAttempts;
  private final BatchTracker tracker = new BatchTracker();

  /**
   * A batch's messages are acknowledged together, so the one being handled need not be the hold's
   * first.
   */
  private final class BatchTracker implements BatchHandler {
    @Nullable BatchHandler handler;
    int first;
    int next;

    @Override
    public void onMessage(ByteBuffer message) {
      begin(next++);
      Objects.requireNonNull(handler).onMessage(message);
    }

    /** A failure here counts against a message only if that message is the whole batch. */
    @Override
    public void onBatchEnd() {
      if (next - first > 1) {
        clearCount();
      }
      Objects.requireNonNull(handler).onBatchEnd();
    }
  }

  DeliveryCounts(QueueHandle handle, int deadLetterAttempts) {
    super(handle.mapping.region(TopicLayout.FIRST_RING));
    this.deadLetterAttempts = deadLetterAttempts;
  }

  boolean hasDeadLetters() {
    return deadLetterAttempts != 0;
  }

  boolean isDeadLetter(long cursor) {
    return hasDeadLetters() && failuresOf(messagesIn(cursor)) >= deadLetterAttempts;
  }

  /**
   * The loads are plain: only the slot's owner uses these words, and the file lock orders its
   * owners.
   */
  private int failuresOf(int sequence) {
    int latest = deliveriesIn(getPlain(slot + SLOT_DELIVERY_COUNT), sequence);
    return latest != 0 ? latest : deliveriesIn(getPlain(slot + SLOT_SUSPECT), sequence);
  }

  private static int deliveriesIn(long noted, int sequence) {
    return (int) noted == sequence ? (int) (noted >>> 32) : 0;
  }

  /** Counts a delivery of the message with this sequence. */
  void begin(int sequence) {
    attempt = DeadLetters.attemptAfter(failuresOf(sequence));
    note(SLOT_DELIVERY_COUNT, (long) attempt << 32 | Integer.toUnsignedLong(sequence));
  }

  /** Clears the count, because the last delivery did not fail. */
  void clearCount() {
    note(SLOT_DELIVERY_COUNT, 0);
  }

  /**
   * Returns the offset at which the loop over first deliveries stores its cursor after each
   * message.
   */
  int inHandWord() {
    return slot + SLOT_IN_HAND;
  }

  /** The low bit distinguishes a ring's first cursor, which is 0, from no cursor. */
  void noteInHand(long cursor) {
    note(SLOT_IN_HAND, cursor | 1);
  }

  void noteNothingInHand() {
    setRelease(slot + SLOT_IN_HAND, 0); // after the handler
  }

  /** Only program order matters after a kill, and HotSpot moves nothing across a fence. */
  private void note(int word, long value) {
    setRelease(slot + word, value);
    VarHandle.acquireFence();
  }

  /** Returns a handler that counts each delivery, from the cursor on, and passes it on. */
  BatchHandler track(BatchHandler handler, long cursor) {
    tracker.handler = handler;
    tracker.first = messagesIn(cursor);
    tracker.next = tracker.first;
    return tracker;
  }

  /** Must be called after each batch, however it ended. */
  void leaveHandler() {
    attempt = 1;
    tracker.handler = null;
  }
}

package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.messagesIn;
import static io.tandem.internal.records.RecordLayout.nearestCount;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.Records;
import io.tandem.ipc.InPlaceHandler;

/** A receiver with no group. It delivers the copies that {@code topic/watcher.c} has validated. */
public final class Watcher extends RecordReader {
  private final Records copies = new Records(new Rings(handle).regionOf(NativeTopics.COPIES), this);
  private final long[] state = new long[NativeTopics.STATE_WORDS];

  /** How many messages are left of the last copy, from {@link #acknowledged} on. */
  private int copied;

  public Watcher(QueueHandle handle) {
    super(handle, TopicLayout.FIRST_RING);
  }

  @Override
  public long missed() {
    return state[NativeTopics.MISSED];
  }

  @Override
  public int sender() {
    return (int) state[NativeTopics.OWN_INDEX];
  }

  @Override
  public long sequenceOf(long header) {
    return nearestCount(state[NativeTopics.COPY_END], messagesIn(header));
  }

  @Override
  protected boolean makesCopies() {
    return true;
  }

  @Override
  protected int unreadCopies() {
    return copied;
  }

  @Override
  protected boolean mayHaveMessage(int limit) {
    return copyNewMessages();
  }

  private boolean copyNewMessages() {
    while (copied == 0) { // a copy has no messages if it only skipped
      int status = NativeTopics.copyNewMessages(handle.address, state);
      if (status == Status.EMPTY) {
        return false;
      }
      handle.check(status);
      acknowledged = state[NativeTopics.COPY_CURSOR];
      copied = (int) state[NativeTopics.COPY_MESSAGES];
    }
    return true;
  }

  @Override
  protected int deliver(InPlaceHandler handler, int limit) {
    int handled = 0;
    do {
      long from = acknowledged;
      try {
        handled += handOver(copies, from, Math.min(copied, limit - handled), handler, NO_WORD);
      } finally {
        copied -= messagesIn(acknowledged) - messagesIn(from);
      }
    } while (wantsMore(handled, limit) && copyNewMessages());
    return handled;
  }
}

package io.tandem.internal.topic;

import static io.tandem.internal.records.RecordLayout.messagesIn;

import io.tandem.internal.jni.NativeTopics;
import io.tandem.internal.jni.Status;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.RecordViews;
import io.tandem.ipc.InPlaceHandler;

/** A receiver with no group. It delivers the copies that {@code topic/watcher.c} has validated. */
public final class Watcher extends RecordReader {
  private final RecordViews copies = new RecordViews(new Rings(handle).view(NativeTopics.COPIES));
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

package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.topic.GroupReader;
import io.tandem.internal.topic.Watcher;
import java.io.IOException;

/**
 * A receiver of a {@link Topic}, in a group or as a watcher.
 *
 * <p>In a group, a drain takes a batch at a time: messages of one sender, at most its limit, and at
 * most 1,024 unless it is for a {@link RelayHandler}. The sender gets their room back when the
 * batch ends. If the handler throws, the group's next drain resumes at that very message. If the
 * process dies, another receiver of the group may get the whole batch again, within a second. The
 * first drain that finds messages from a new sender allocates, to map its ring.
 *
 * <p>A watcher's handler sees copies, and messages that a watcher has not handled are never
 * redelivered.
 */
public final class TopicReceiver extends RecordReceiver {
  TopicReceiver(QueueName name, int role, QueueOptions options) throws IOException {
    super(
        Queues.FILES.open(
            name,
            role,
            options.settings,
            role == NativeQueues.TOPIC_WATCHER
                ? Watcher::new
                : handle -> new GroupReader(handle, options.settings.deadLetters())));
  }

  /**
   * Returns how many messages a watcher has had to skip so far, since they were overwritten before
   * it read them. A receiver in a group misses none.
   */
  public long missed() {
    return reader.missed();
  }

  /**
   * Returns this group's delivery count for the message being handled, as {@link Fifo#attempt}
   * does. Without dead letters, a process's death in {@link #drainInPlace} is counted only if its
   * batch was already a redelivery. For a watcher, the result is always 1.
   */
  public int attempt() {
    return reader.attempt();
  }
}

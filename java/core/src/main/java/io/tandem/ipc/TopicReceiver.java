package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.topic.GroupReader;
import io.tandem.internal.topic.Watcher;
import java.io.IOException;

/**
 * A receiver of a {@link Topic}, in a group or as a watcher.
 *
 * <p>In a group, a drain takes a batch from each sender in turn. A batch has at most the drain's
 * limit, and at most 1,024 messages unless it is for a {@link RelayHandler}. Until it ends, the
 * group's other receivers get nothing from that sender, or from that partition if the topic has
 * several. If the handler throws or the process dies, the group resumes at that very message,
 * within a second. After a death in {@link #drainInPlace}, it may resume at the start of the batch.
 * The first drain that finds messages from a new sender allocates, to map its ring.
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
                : handle -> new GroupReader(handle, options.settings)));
  }

  /**
   * Returns how many messages were overwritten before they could be read. For a watcher, that is
   * how many it has had to skip so far. In a group, it is how many the rings no longer held when
   * the group was created, or 0 if that was {@linkplain QueueOptions#startingAtLatest at the
   * latest}. A group misses nothing once it exists.
   */
  public long missed() {
    return reader.missed();
  }

  /** Returns the number of the topic's partitions. */
  public int partitions() {
    return reader.handle.partitions;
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

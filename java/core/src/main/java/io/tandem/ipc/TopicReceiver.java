package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.records.RecordReader;
import io.tandem.internal.records.RecordSide;
import io.tandem.internal.topic.GroupReader;
import io.tandem.internal.topic.Watcher;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A receiver of a {@link Topic}, in a group or as a watcher, for one thread at a time.
 *
 * <p>In a group, a drain takes a batch at a time: messages of one sender, at most its limit, and at
 * most 1,024 unless it is for a {@link RelayHandler}. The handler sees the bytes in the ring
 * itself, and the sender gets their room back when the batch ends. If the handler throws, the
 * group's next drain resumes at that very message. If the process dies, another receiver of the
 * group may get the whole batch again, within a second. The first drain that finds messages from a
 * new sender allocates, to map its ring.
 *
 * <p>A watcher's handler sees copies, and messages that a watcher has not handled are never
 * redelivered.
 */
@SuppressWarnings("exports") // of JSpecify, which users need not have
public final class TopicReceiver extends Topic implements InPlaceReceiver {
  private final RecordReader reader;

  TopicReceiver(QueueName name, int role, QueueOptions options) throws IOException {
    super(name, role, options);
    try {
      reader =
          role == NativeQueues.TOPIC_WATCHER
              ? new Watcher(handle)
              : new GroupReader(handle, options.settings.deadLetters());
    } catch (RuntimeException | Error e) {
      handle.close();
      throw e;
    }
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

  @Override
  RecordSide loops() {
    return reader;
  }

  @Override
  public SelectableChannel readyChannel() throws IOException {
    return reader.readyChannel();
  }

  @Override
  public void rearm() {
    reader.rearm();
  }

  @Override
  public byte @Nullable [] poll() {
    return reader.poll();
  }

  @Override
  public byte @Nullable [] poll(Duration timeout) throws InterruptedException {
    return reader.poll(timeout);
  }

  @Override
  public int drain(MessageHandler handler, int limit) {
    return reader.drain(handler, limit);
  }

  @Override
  public int drain(MessageHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    return reader.drain(handler, limit, timeout);
  }

  @Override
  public int drainInPlace(InPlaceHandler handler, int limit) {
    return reader.drainInPlace(handler, limit);
  }

  @Override
  public int drainInPlace(InPlaceHandler handler, int limit, Duration timeout)
      throws InterruptedException {
    return reader.drainInPlace(handler, limit, timeout);
  }
}

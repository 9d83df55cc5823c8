package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.topic.Keys;
import io.tandem.internal.topic.TopicWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A sender of a {@link Topic}, with a ring of its own in each partition that it uses. A message
 * with no key goes to partition 0.
 *
 * <pre>{@code
 * out.forKey(instrument).put(order);
 * }</pre>
 */
public final class TopicSender extends InPlaceSender {
  private final TopicWriter writer;

  /** The views of one sender, by partition. They share this array, and fill it under its lock. */
  private final @Nullable TopicSender[] views;

  private final @Nullable TopicSender[] viewsByBucket;

  TopicSender(QueueName name, QueueOptions options) throws IOException {
    this(
        Queues.FILES.open(name, NativeQueues.TOPIC_SENDER, options.settings, TopicWriter::on),
        null);
    views[0] = this;
  }

  private TopicSender(TopicWriter writer, @Nullable TopicSender first) {
    super(writer);
    this.writer = writer;
    views = first != null ? first.views : new TopicSender[writer.handle.partitions];
    viewsByBucket = first != null ? first.viewsByBucket : new TopicSender[Keys.BUCKETS];
  }

  /** Returns the number of the topic's partitions. */
  public int partitions() {
    return views.length;
  }

  /**
   * Returns the view of this sender that sends to a key's partition. It has every call that the
   * sender has, and closing either closes both. Only a partition's first use allocates.
   *
   * @throws UncheckedIOException if that first use cannot open a ring, for any of the reasons for
   *     which {@link Topic#openSender} fails
   */
  public TopicSender forKey(long key) {
    int bucket = Keys.bucketOf(key);
    TopicSender view = viewsByBucket[bucket];
    return view != null ? view : forBucket(bucket);
  }

  private TopicSender forBucket(int bucket) {
    TopicSender view = forPartition(Keys.partitionOf(bucket, views.length));
    viewsByBucket[bucket] = view;
    return view;
  }

  /** As {@link #forKey(long)}. */
  public TopicSender forKey(byte[] key) {
    return forKey(Keys.hash(key));
  }

  /**
   * As {@link #forKey(byte[])}, with the key's UTF-8.
   *
   * @throws IllegalArgumentException if it has half of a surrogate pair
   */
  public TopicSender forKey(String key) {
    return forKey(Keys.hash(key));
  }

  /**
   * As {@link #forKey(long)}, for a program that chooses the partition itself.
   *
   * @throws IndexOutOfBoundsException if the topic has no such partition
   */
  public TopicSender forPartition(int partition) {
    TopicSender view = views[partition];
    return view != null ? view : open(partition);
  }

  private TopicSender open(int partition) {
    synchronized (views) {
      if (views[partition] == null) {
        try {
          TopicSender view =
              new TopicSender(
                  Queues.FILES.openPartition(writer.handle, partition, writer::sibling), this);
          VarHandle.releaseFence(); // other threads read the array with no lock
          views[partition] = view;
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
      return Objects.requireNonNull(views[partition]);
    }
  }

  @Override
  InPlaceSender claimant() {
    if (views.length > 1 && !hasOwnClaim()) {
      for (TopicSender view : views) {
        if (view != null && view.hasOwnClaim()) {
          return view;
        }
      }
    }
    return this;
  }

  @Override
  public void close() {
    synchronized (views) {
      for (TopicSender view : views) {
        if (view != null) {
          view.writer.close();
        }
      }
    }
  }
}

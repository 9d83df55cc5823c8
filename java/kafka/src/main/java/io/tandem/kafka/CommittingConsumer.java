package io.tandem.kafka;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.NoOffsetForPartitionException;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.RetriableException;

/**
 * A Kafka consumer that offers its records in order, and commits only those that the caller has
 * marked as delivered with {@link #advance}. While records wait it fetches no more, but still
 * polls, which keeps it in its group.
 */
final class CommittingConsumer implements AutoCloseable, ConsumerRebalanceListener {
  /** A kill repeats what was imported in about this long. */
  private static final long COMMIT_PERIOD_NANOS = Duration.ofMillis(200).toNanos();

  private final Consumer<byte[], byte[]> consumer;
  private final BridgeOptions options;
  private final BooleanSupplier mayCommit;
  private final List<ConsumerRecord<byte[], byte[]>> fetched = new ArrayList<>();

  /** How many of the fetched records have been delivered. */
  private int position;

  /** The offset to commit for each partition, kept until Kafka confirms the commit. */
  private final Map<TopicPartition, OffsetAndMetadata> uncommitted = new HashMap<>();

  private boolean isPaused;
  private boolean isCommitting;
  private long nextCommit = System.nanoTime();

  CommittingConsumer(BridgeOptions options, String topic, BooleanSupplier mayCommit) {
    this.options = options;
    this.mayCommit = mayCommit;
    consumer = new KafkaConsumer<>(ClientSettings.forConsumer(options));
    consumer.subscribe(List.of(topic), this);
  }

  /** Waits for records only if none is waiting. */
  void poll(Duration timeout) {
    dropDelivered();
    commitIfDue();
    if (waiting() > 0) {
      consumer.pause(consumer.assignment());
    } else if (isPaused) {
      consumer.resume(consumer.assignment());
    }
    isPaused = waiting() > 0;
    try {
      ConsumerRecords<byte[], byte[]> records = consumer.poll(isPaused ? Duration.ZERO : timeout);
      for (TopicPartition partition : records.partitions()) {
        fetched.addAll(records.records(partition));
      }
    } catch (NoOffsetForPartitionException e) {
      consumer.seekToBeginning(e.partitions());
    } catch (OffsetOutOfRangeException e) {
      e.offsetOutOfRangePartitions().forEach(this::reportGap);
      consumer.seekToBeginning(e.partitions());
    }
  }

  int waiting() {
    return fetched.size() - position;
  }

  /** Returns a waiting record. The first has index 0. */
  ConsumerRecord<byte[], byte[]> peek(int index) {
    return fetched.get(position + index);
  }

  void advance(int count) {
    position += count;
  }

  /** Discards the delivered records, and notes each partition's offset to commit. */
  private void dropDelivered() {
    for (int i = 0; i < position; i++) {
      ConsumerRecord<byte[], byte[]> record = fetched.get(i);
      if (i + 1 == position || fetched.get(i + 1).partition() != record.partition()) {
        uncommitted.put(
            partitionOf(record),
            new OffsetAndMetadata(record.offset() + 1, record.leaderEpoch(), ""));
      }
    }
    fetched.subList(0, position).clear();
    position = 0;
  }

  private void reportGap(TopicPartition partition, long offset) {
    options.notices.accept(
        ("Kafka no longer has offset %d of partition %d of \"%s\", so records may be lost; going on"
                + " from its oldest")
            .formatted(offset, partition.partition(), partition.topic()));
  }

  /** Only one commit is in flight, so that commits cannot pile up during an outage. */
  private void commitIfDue() {
    if (isCommitting || System.nanoTime() - nextCommit < 0 || !shouldCommit()) {
      return;
    }
    isCommitting = true;
    nextCommit = System.nanoTime() + COMMIT_PERIOD_NANOS;
    Map<TopicPartition, OffsetAndMetadata> offsets = Map.copyOf(uncommitted);
    consumer.commitAsync(
        offsets,
        (unused, failure) -> {
          isCommitting = false;
          if (failure == null) { // after a failure, the next commit retries these offsets
            offsets.forEach(uncommitted::remove);
          }
        });
  }

  private boolean shouldCommit() {
    return !uncommitted.isEmpty() && mayCommit.getAsBoolean();
  }

  /** Commits now, for whoever reads these partitions next. */
  private void commitNow() {
    dropDelivered();
    try {
      if (shouldCommit()) {
        consumer.commitSync(Map.copyOf(uncommitted), ClusterMonitor.ACK_TIMEOUT);
      }
    } catch (RetriableException | CommitFailedException | RebalanceInProgressException e) {
      options.notices.accept(
          "Kafka has not confirmed the last commit, so some messages may be imported again");
    } finally {
      uncommitted.clear();
    }
  }

  @Override
  public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
    if (isPaused) {
      consumer.pause(partitions);
    }
  }

  @Override
  public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
    commitNow();
    onPartitionsLost(partitions);
  }

  @Override
  public void onPartitionsLost(Collection<TopicPartition> partitions) {
    Set<TopicPartition> gone = Set.copyOf(partitions);
    uncommitted.keySet().removeAll(gone);
    fetched.removeIf(record -> gone.contains(partitionOf(record)));
  }

  @Override
  public void close() {
    try {
      commitNow();
    } finally {
      consumer.close(CloseOptions.timeout(Duration.ofSeconds(2)));
    }
  }

  private static TopicPartition partitionOf(ConsumerRecord<?, ?> record) {
    return new TopicPartition(record.topic(), record.partition());
  }
}

package io.tandem.kafka;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** Puts records into the queue. It never waits for room for long, since it has to keep polling. */
final class Importer extends KafkaBridge {
  private static final Duration CHECK_PERIOD = Duration.ofMillis(100);

  /** A full queue is reported only after this long. */
  private static final long FULL_NANOS = Duration.ofSeconds(2).toNanos();

  private static final int MAX_BATCH = 512;

  private final MessageSender queue;
  private final int longest;
  private volatile @Nullable KafkaException failure;
  private long lastProgress = System.nanoTime();
  private boolean hasWarned;

  Importer(MessageSender queue, String topic, BridgeOptions options) {
    super(topic, options);
    this.queue = queue;
    longest = queue.maxMessageLength();
    if (ClientSettings.textOf(options.settings, "group.id").isEmpty()) {
      throw new IllegalArgumentException("an import needs a group.id among Kafka's settings");
    }
  }

  @Override
  void transfer() throws IOException, InterruptedException {
    try (CommittingConsumer consumer =
        new CommittingConsumer(options, topic, () -> !queue.isRemoved())) {
      while (!isStopping()) {
        consumer.poll(CHECK_PERIOD);
        deliver(consumer);
        throwIfFailed();
      }
    }
  }

  /** Each of Kafka's partitions goes to one of a topic's. */
  private MessageSender senderFor(ConsumerRecord<byte[], byte[]> record) {
    return queue instanceof TopicSender shared
        ? shared.forPartition(record.partition() % shared.partitions())
        : queue;
  }

  private void deliver(CommittingConsumer consumer) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + CHECK_PERIOD.toNanos();
    int before = consumer.waiting();
    do {
      int count = queue instanceof Fifo fifo ? offerBatch(fifo, consumer) : offerEach(consumer);
      consumer.advance(count);
      passed.addAndGet(count);
    } while (consumer.waiting() > 0 && tryFirstUntil(deadline, consumer));
    if (before == 0 || consumer.waiting() < before) {
      reportProgress();
    } else {
      reportFull();
    }
  }

  /** Offers the waiting records without blocking, and returns how many the queue accepted. */
  private int offerEach(CommittingConsumer consumer) {
    int count = 0;
    while (count < consumer.waiting()
        && fits(consumer.peek(count))
        && senderFor(consumer.peek(count)).offer(consumer.peek(count).value())) {
      count++;
    }
    return count;
  }

  /** Like {@link #offerEach}, but with one native call and one CAS for the whole batch. */
  private int offerBatch(Fifo fifo, CommittingConsumer consumer) {
    byte[][] values = new byte[Math.min(consumer.waiting(), MAX_BATCH)][];
    int count = 0;
    for (; count < values.length && fits(consumer.peek(count)); count++) {
      values[count] = consumer.peek(count).value();
    }
    return fifo.offerBatch(values, 0, count);
  }

  /** Waits for room for the first record. Returns false if the deadline has passed. */
  private boolean tryFirstUntil(long deadline, CommittingConsumer consumer)
      throws IOException, InterruptedException {
    ConsumerRecord<byte[], byte[]> first = consumer.peek(0);
    if (!fits(first)) {
      DeadLetters.post(options, first.value(), describeProblem(first));
    } else if (senderFor(first)
        .offer(first.value(), Duration.ofNanos(deadline - System.nanoTime()))) {
      passed.incrementAndGet();
    } else {
      return false;
    }
    consumer.advance(1);
    return deadline - System.nanoTime() > 0;
  }

  private boolean fits(ConsumerRecord<byte[], byte[]> record) {
    return record.value() != null && record.value().length <= longest;
  }

  private String describeProblem(ConsumerRecord<byte[], byte[]> record) {
    String name =
        "the record at offset %d of partition %d of \"%s\" "
            .formatted(record.offset(), record.partition(), topic);
    return record.value() == null
        ? name + "has a null value"
        : name
            + "has %d bytes, and the queue takes at most %d"
                .formatted(record.value().length, longest);
  }

  private void reportFull() {
    if (!hasWarned && System.nanoTime() - lastProgress > FULL_NANOS) {
      hasWarned = true;
      options.notices.accept("waiting, since the queue is full");
    }
  }

  private void reportProgress() {
    lastProgress = System.nanoTime();
    if (hasWarned) {
      hasWarned = false;
      options.notices.accept("going on, since the queue has room");
    }
  }

  private void throwIfFailed() throws IOException {
    KafkaException reason = failure;
    if (reason != null) {
      throw reason;
    }
    if (queue.isRemoved()) {
      throw new NoSuchFileException(
          null,
          null,
          "the queue was deleted, moved or replaced while it was open; what it held may never be"
              + " received, but can be replayed");
    }
  }

  @Override
  void fail(KafkaException reason) {
    failure = reason;
  }
}

package io.tandem.kafka;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** Puts records into the queue. It never waits for room for long, since it has to keep polling. */
final class Importer extends KafkaBridge {
  private static final Duration CHECK_PERIOD = Duration.ofMillis(100);

  /** A queue that is full for less time is only busy. */
  private static final long FULL_NANOS = Duration.ofSeconds(2).toNanos();

  private static final int LONGEST_RUN = 512;

  private final MessageSender queue;
  private final int longest;
  private volatile @Nullable KafkaException failure;
  private long lastMoved = System.nanoTime();
  private boolean hasComplained;

  Importer(MessageSender queue, String topic, BridgeOptions options) {
    super(topic, options);
    this.queue = queue;
    longest = queue.maxMessageLength();
    if (ClientSettings.textOf(options.settings, "group.id").isEmpty()) {
      throw new IllegalArgumentException("an import needs a group.id among Kafka's settings");
    }
  }

  @Override
  void carry() throws IOException, InterruptedException {
    awaitEarlierSenders();
    try (Inlet inlet = new Inlet(options, topic, () -> !queue.isRemoved())) {
      while (!isStopping()) {
        inlet.poll(CHECK_PERIOD);
        deliver(inlet);
        requireWorking();
      }
    }
  }

  /**
   * A topic keeps order only within a ring, and an earlier importer may have had another. So this
   * one waits until the groups have read the rings that have no sender.
   */
  private void awaitEarlierSenders() throws IOException, InterruptedException {
    while (queue instanceof Topic shared
        && !isStopping()
        && shared.stats().senders().stream().anyMatch(s -> !s.isOpen() && s.messages() > 0)) {
      noteNoRoom("the queue's groups have yet to read what earlier senders left");
      requireWorking();
      Thread.sleep(CHECK_PERIOD.toMillis());
    }
    noteMovement();
  }

  private void deliver(Inlet inlet) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + CHECK_PERIOD.toNanos();
    int before = inlet.waiting();
    do {
      int count = queue instanceof Fifo fifo ? offerRun(fifo, inlet) : offerEach(inlet);
      inlet.advance(count);
      passed.addAndGet(count);
    } while (inlet.waiting() > 0 && tryFirstUntil(deadline, inlet));
    if (before == 0 || inlet.waiting() < before) {
      noteMovement();
    } else {
      noteNoRoom("the queue is full");
    }
  }

  /** Returns how many of the waiting records went in at once. */
  private int offerEach(Inlet inlet) {
    int count = 0;
    while (count < inlet.waiting()
        && fits(inlet.peek(count))
        && queue.offer(inlet.peek(count).value())) {
      count++;
    }
    return count;
  }

  /** The same, with one native call and one CAS for many. */
  private int offerRun(Fifo fifo, Inlet inlet) {
    byte[][] values = new byte[Math.min(inlet.waiting(), LONGEST_RUN)][];
    int count = 0;
    for (; count < values.length && fits(inlet.peek(count)); count++) {
      values[count] = inlet.peek(count).value();
    }
    return fifo.offerBatch(values, 0, count);
  }

  /** False if the deadline has come. */
  private boolean tryFirstUntil(long deadline, Inlet inlet)
      throws IOException, InterruptedException {
    ConsumerRecord<byte[], byte[]> first = inlet.peek(0);
    if (!fits(first)) {
      DeadLetters.post(options, first.value(), complaintAbout(first));
    } else if (queue.offer(first.value(), Duration.ofNanos(deadline - System.nanoTime()))) {
      passed.incrementAndGet();
    } else {
      return false;
    }
    inlet.advance(1);
    return deadline - System.nanoTime() > 0;
  }

  private boolean fits(ConsumerRecord<byte[], byte[]> record) {
    return record.value() != null && record.value().length <= longest;
  }

  private String complaintAbout(ConsumerRecord<byte[], byte[]> record) {
    String name =
        "the record at offset %d of partition %d of \"%s\" "
            .formatted(record.offset(), record.partition(), topic);
    return record.value() == null
        ? name + "has a null value"
        : name
            + "has %d bytes, and the queue takes at most %d"
                .formatted(record.value().length, longest);
  }

  private void noteNoRoom(String reason) {
    if (!hasComplained && System.nanoTime() - lastMoved > FULL_NANOS) {
      hasComplained = true;
      options.notices.accept("waiting, since " + reason);
    }
  }

  private void noteMovement() {
    lastMoved = System.nanoTime();
    if (hasComplained) {
      hasComplained = false;
      options.notices.accept("going on, since the queue has room");
    }
  }

  private void requireWorking() throws IOException {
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

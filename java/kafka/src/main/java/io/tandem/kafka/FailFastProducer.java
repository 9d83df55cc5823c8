package io.tandem.kafka;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.jspecify.annotations.Nullable;

/**
 * A producer that leaves no gap. Its first failure closes it, so that no later record is sent, and
 * every call then throws that failure.
 */
final class FailFastProducer implements AutoCloseable {
  private static final long CLOSE_MILLIS = 500;

  private final Producer<byte[], byte[]> producer;
  private final String topic;
  private final AtomicLong total;
  private final AtomicLong acknowledged = new AtomicLong();
  private final AtomicReference<@Nullable KafkaException> failure = new AtomicReference<>();
  private final CompletableFuture<Integer> partitions = new CompletableFuture<>();
  private final Callback onCompletion = this::onCompletion;
  private long sent;

  /** Each acknowledgement is added to {@code total}. */
  FailFastProducer(Map<String, Object> settings, String topic, AtomicLong total) {
    this.topic = topic;
    this.total = total;
    producer = new KafkaProducer<>(settings);
  }

  /** Waits for the topic, which brokers may create. */
  int partitions() throws InterruptedException {
    runInBackground(
        () -> {
          try {
            partitions.complete(producer.partitionsFor(topic).size());
          } catch (RuntimeException | Error e) {
            partitions.completeExceptionally(e);
          }
        });
    try {
      return partitions.get();
    } catch (ExecutionException e) {
      throw asKafkaException(e.getCause());
    }
  }

  /** Waits only while the producer's buffer is full. */
  void send(int partition, byte[] value) {
    Future<?> unused = start(partition, value, onCompletion);
    sent++;
  }

  /** Sends a record with no other in flight. Returns the refusal if it is too long, or null. */
  @Nullable RecordTooLargeException sendAlone(int partition, byte[] value) {
    awaitAll();
    Future<?> answer = start(partition, value, null);
    try {
      producer.flush();
      answer.get();
      total.incrementAndGet();
      return null;
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RecordTooLargeException refusal) {
        return refusal;
      }
      throw firstFailureOr(asKafkaException(e.getCause()));
    }
  }

  /**
   * Waits for every acknowledgement. It counts them, since a flush also returns after a failure.
   */
  void awaitAll() {
    while (acknowledged.get() < sent) {
      throwIfFailed();
      producer.flush();
    }
  }

  void throwIfFailed() {
    KafkaException reason = failure.get();
    if (reason != null) {
      throw reason;
    }
  }

  /** Makes every current and later call throw the reason. Any thread may call it. */
  void fail(KafkaException reason) {
    if (failure.compareAndSet(null, reason)) {
      partitions.completeExceptionally(reason);
      runInBackground(this::closeProducer);
    }
  }

  @Override
  public void close() {
    try {
      runInBackground(this::closeProducer).join(CLOSE_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void closeProducer() {
    producer.close(Duration.ZERO);
  }

  /**
   * Even closing the producer can block for 30 seconds, if a broker accepts connections but never
   * answers.
   */
  private static Thread runInBackground(Runnable call) {
    Thread thread = new Thread(call, "tandem-kafka-producer");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private Future<?> start(int partition, byte[] value, @Nullable Callback callback) {
    try {
      return producer.send(new ProducerRecord<>(topic, partition, null, value), callback);
    } catch (KafkaException | IllegalStateException e) {
      throw firstFailureOr(e);
    }
  }

  private void onCompletion(RecordMetadata unused, @Nullable Exception refusal) {
    if (refusal == null) {
      // Only the producer's own thread reports a success. The release store publishes the count to
      // the exporter's thread.
      acknowledged.setRelease(acknowledged.getPlain() + 1);
      total.incrementAndGet();
    } else if (failure.compareAndSet(null, asKafkaException(refusal))) {
      closeProducer(); // here, before that thread sends anything more
    }
  }

  private RuntimeException firstFailureOr(RuntimeException consequence) {
    KafkaException first = failure.get();
    return first != null ? first : consequence;
  }

  private static KafkaException asKafkaException(@Nullable Throwable failure) {
    return failure instanceof KafkaException own ? own : new KafkaException(failure);
  }
}

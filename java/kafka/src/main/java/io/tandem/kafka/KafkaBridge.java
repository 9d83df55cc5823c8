package io.tandem.kafka;

import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;

/**
 * Carries messages one way between a queue of any kind and a Kafka topic: at least once, and in
 * each sender's order. A record's value is the message's bytes.
 *
 * <pre>{@code
 * BridgeOptions options = BridgeOptions.of(Map.of("bootstrap.servers", "localhost:9092"));
 * try (TopicReceiver ticks = Topic.openReceiver("ticks", "kafka")) {
 *   KafkaBridge bridge = KafkaBridge.exporting(ticks, "ticks", options);
 *   bridge.run(); // until another thread calls bridge.stop()
 * }
 * }</pre>
 *
 * <p>While the brokers are unavailable or the queue is full, the bridge waits, reports that once,
 * and resumes by itself. Nothing else may use the queue's handle while it runs, and the caller
 * closes it.
 */
public abstract sealed class KafkaBridge permits Exporter, Importer {
  final String topic;
  final BridgeOptions options;
  final AtomicLong passed = new AtomicLong();
  private final AtomicBoolean hasRun = new AtomicBoolean();
  private volatile boolean isStopping;

  KafkaBridge(String topic, BridgeOptions options) {
    checkTopicName(topic);
    this.topic = topic;
    this.options = Objects.requireNonNull(options, "options");
  }

  /**
   * Checks a topic's name without contacting a broker, so that a caller can refuse a bad name
   * before it creates a queue.
   *
   * @throws IllegalArgumentException if Kafka allows no such name
   */
  public static void checkTopicName(String name) {
    if (!name.matches("[A-Za-z0-9._-]{1,249}") || name.equals(".") || name.equals("..")) {
      throw new IllegalArgumentException(
          ("\"%s\" cannot be a Kafka topic, whose name has 1 to 249 ASCII letters, digits, dots,"
                  + " dashes and underscores")
              .formatted(name));
    }
  }

  /**
   * Makes a bridge that acknowledges a message to the queue only once Kafka has acknowledged it.
   * Each sender of a topic keeps to one partition, as does a FIFO or a ring. Order holds if the
   * queue, or the group, has no other receiver.
   *
   * @throws IllegalArgumentException if Kafka allows no such name
   */
  public static KafkaBridge exporting(MessageReceiver from, String topic, BridgeOptions options) {
    return new Exporter(Objects.requireNonNull(from, "from"), topic, options);
  }

  /**
   * Makes a bridge that commits a record's offset only once its message is in the queue. A new
   * consumer group starts at the oldest record.
   *
   * @throws IllegalArgumentException if Kafka allows no such name, or the options have no {@code
   *     group.id}
   */
  public static KafkaBridge importing(MessageSender to, String topic, BridgeOptions options) {
    return new Importer(Objects.requireNonNull(to, "to"), topic, options);
  }

  /**
   * Carries messages on the calling thread until {@link #stop}. Nothing is lost however it ends. No
   * secret of the settings is in what it throws, which therefore has no cause.
   *
   * @throws RefusedMessageException for a message that the other side cannot take, unless it can go
   *     to the dead letters
   * @throws java.nio.file.AccessDeniedException if Kafka refuses the login or the access
   * @throws java.net.UnknownHostException if no bootstrap server's name is known
   * @throws java.nio.file.NoSuchFileException if the queue's file is removed
   * @throws IllegalArgumentException for a setting that Kafka's client refuses
   * @throws IllegalStateException if it has run before, or the queue is closed
   * @throws InterruptedException if the thread is interrupted; messages may then be repeated
   */
  public final void run() throws IOException, InterruptedException {
    if (hasRun.getAndSet(true)) {
      throw new IllegalStateException("a bridge runs only once");
    }
    ClusterMonitor monitor = new ClusterMonitor(this);
    try {
      transfer();
    } catch (InterruptException e) {
      Thread.interrupted();
      throw new InterruptedException();
    } catch (KafkaException e) {
      throw new ErrorTranslator(options.settings).explain(e);
    } catch (UncheckedIOException e) {
      throw Objects.requireNonNull(e.getCause());
    } finally {
      monitor.end();
    }
  }

  /**
   * Makes {@link #run} complete the messages in flight and return, so that none is repeated. If
   * Kafka does not answer for 5 seconds, it returns without that, and says so. Any thread may call
   * this, even before {@code run}, and it does not wait for the end.
   */
  public final void stop() {
    isStopping = true;
    onStop();
  }

  /** Returns how many messages the other side has accepted so far. Any thread may call it. */
  public final long messages() {
    return passed.get();
  }

  final boolean isStopping() {
    return isStopping;
  }

  abstract void transfer() throws IOException, InterruptedException;

  // Other threads call the remaining methods.

  void onStop() {}

  /** Makes {@link #transfer} throw this, even if it is waiting. */
  abstract void fail(KafkaException reason);

  /** Returns whether any message is waiting for an acknowledgement from Kafka. */
  boolean isAwaitingKafka() {
    return false;
  }

  /** Stops waiting for acknowledgements. It is called if they do not arrive soon after a stop. */
  void abandon() {}
}

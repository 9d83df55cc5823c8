package io.tandem.kafka;

import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.RelayHandler;
import io.tandem.ipc.TopicReceiver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;

/**
 * Sends each message of a batch to Kafka, and ends the batch once Kafka has acknowledged them all.
 * After any failure, the queue itself returns the unacknowledged messages to its front, in order.
 */
final class Exporter extends KafkaBridge {
  /** A kill repeats at most this many messages. */
  private static final int MAX_PER_DRAIN = 32_768;

  /** A stop waits for the drain to end, so a drain of long messages has fewer. */
  private static final long BYTES_PER_DRAIN = 32 << 20;

  private static final Duration CHECK_PERIOD = Duration.ofMillis(100);

  /** Any topic is assumed to accept this length, once it has accepted a message. */
  private static final int SHORT_LENGTH = 1024;

  private final MessageReceiver queue;

  private final int ownPartitions;

  /**
   * Kafka's partition for the queue's first. If the queue has only one, this depends on the client
   * id, to spread machines. Otherwise it is 0, so that a key goes to one place from all machines.
   */
  private final int firstPartition;

  private volatile @Nullable FailFastProducer producer;
  private volatile boolean isConnecting = true;
  private volatile boolean hasBatch;
  private int partitions;

  /**
   * A longer message is sent alone. If Kafka refuses it, no later one has then overtaken it, and it
   * can still be moved to the dead letters.
   */
  private int trustedLength = -1;

  private int maxTrustedLength = Integer.MAX_VALUE;

  /** Ends the waits of a bridge that has been stopped. */
  private static final class Abandoned extends KafkaException {
    private static final long serialVersionUID = 1;
  }

  Exporter(MessageReceiver queue, String topic, BridgeOptions options) {
    super(topic, options);
    this.queue = queue;
    ownPartitions = queue instanceof TopicReceiver shared ? shared.partitions() : 1;
    firstPartition =
        ownPartitions > 1 ? 0 : ClientSettings.textOf(options.settings, "client.id").hashCode();
  }

  @Override
  void transfer() throws IOException, InterruptedException {
    Map<String, Object> settings = ClientSettings.forProducer(options);
    while (!isStopping()) {
      try (FailFastProducer opened = new FailFastProducer(settings, topic, passed)) {
        producer = opened;
        drainInto(opened);
      } catch (Abandoned e) {
        if (!isConnecting) {
          options.notices.accept(
              "stopped with no answer from Kafka; the unacknowledged messages stay in the queue, and may"
                  + " be repeated");
        }
      } catch (RecordTooLargeException e) {
        // The limit has been lowered, or it applies after compression.
        trustedLength = trustedLength > 0 ? trustedLength / 2 : -1;
        maxTrustedLength = trustedLength;
      } catch (RetriableException e) {
        Thread.sleep(CHECK_PERIOD.toMillis()); // the client has given up, but the bridge does not
      } finally {
        hasBatch = false;
      }
    }
  }

  private void drainInto(FailFastProducer opened) throws IOException, InterruptedException {
    if (isConnecting && !isStopping()) { // a later stop fails the producer instead
      partitions = opened.partitions(); // read once, so that no message changes its partition
      isConnecting = false;
    }
    Relay relay = new Relay(opened);
    for (int limit = 1; !isStopping(); ) {
      boolean wasRemoved = queue.isRemoved();
      relay.bytes = 0;
      int count = queue.drain(relay, limit, CHECK_PERIOD);
      if (count > 0) {
        limit = (int) Math.min(BYTES_PER_DRAIN * count / (relay.bytes + 1) + 1, MAX_PER_DRAIN);
      } else if (wasRemoved) {
        throw new NoSuchFileException(
            null,
            null,
            "the queue was deleted, moved or replaced while it was open; what it held is exported");
      }
      opened.throwIfFailed();
    }
  }

  private final class Relay implements RelayHandler {
    private final FailFastProducer producer;
    private int partition;
    long bytes;

    Relay(FailFastProducer producer) {
      this.producer = producer;
    }

    @Override
    public void onBatchStart(int sender) {
      partition = Math.floorMod((long) firstPartition + sender % ownPartitions, partitions);
      hasBatch = true;
    }

    @Override
    public void onMessage(ByteBuffer message) {
      byte[] value = new byte[message.remaining()];
      message.get(value);
      bytes += value.length;
      if (value.length <= trustedLength) {
        producer.send(partition, value);
      } else {
        tryLength(value);
      }
    }

    private void tryLength(byte[] value) {
      RecordTooLargeException refusal = producer.sendAlone(partition, value);
      if (refusal == null) {
        trustedLength = Math.min(Math.max(value.length, SHORT_LENGTH), maxTrustedLength);
        return;
      }
      String problem =
          "the message after the %d exported so far has %d bytes, too many for the Kafka topic \"%s\" (%s)"
              .formatted(messages(), value.length, topic, refusal.getMessage());
      try {
        DeadLetters.post(options, value, problem);
      } catch (RefusedMessageException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Override
    public void onBatchEnd() {
      producer.awaitAll();
      hasBatch = false;
    }
  }

  @Override
  void onStop() {
    if (isConnecting) {
      abandon();
    }
  }

  @Override
  void abandon() {
    fail(new Abandoned());
  }

  @Override
  void fail(KafkaException reason) {
    FailFastProducer current = producer;
    if (current != null) {
      current.fail(reason);
    }
  }

  @Override
  boolean isAwaitingKafka() {
    return hasBatch;
  }
}

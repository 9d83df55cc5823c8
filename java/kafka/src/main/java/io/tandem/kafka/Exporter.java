package io.tandem.kafka;

import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.RelayHandler;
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
 * Sends a batch's messages as it gets them, and ends the batch when Kafka has them all. The queue
 * does the rest: whatever goes wrong, it returns what is unfinished to the front, in order.
 */
final class Exporter extends KafkaBridge {
  /** The most that a kill repeats. */
  private static final int MOST_PER_DRAIN = 32_768;

  /** A stop waits for the drain to end, so a drain of long messages has fewer. */
  private static final long BYTES_PER_DRAIN = 32 << 20;

  private static final Duration CHECK_PERIOD = Duration.ofMillis(100);

  /** Any topic is taken to accept this length, once it has accepted a message. */
  private static final int SHORT_LENGTH = 1024;

  private final MessageReceiver queue;

  /** That of sender 0, so that machines with different client ids spread too. */
  private final int firstPartition;

  private volatile @Nullable Outlet outlet;
  private volatile boolean isConnecting = true;
  private volatile boolean hasBatch;
  private int partitions;

  /**
   * A longer message is sent alone. If Kafka refuses it, no later one has then overtaken it, and it
   * is still in hand for the dead letters.
   */
  private int trustedLength = -1;

  private int mostTrusted = Integer.MAX_VALUE;

  /** Ends the waits of a bridge that has been stopped. */
  private static final class Abandoned extends KafkaException {
    private static final long serialVersionUID = 1;
  }

  Exporter(MessageReceiver queue, String topic, BridgeOptions options) {
    super(topic, options);
    this.queue = queue;
    firstPartition = ClientSettings.textOf(options.settings, "client.id").hashCode();
  }

  @Override
  void carry() throws IOException, InterruptedException {
    Map<String, Object> settings = ClientSettings.forProducer(options);
    while (!isStopping()) {
      try (Outlet opened = new Outlet(settings, topic, passed)) {
        outlet = opened;
        drainInto(opened);
      } catch (Abandoned e) {
        if (!isConnecting) {
          options.notices.accept(
              "stopped with no answer from Kafka; the messages in hand stay in the queue, and may"
                  + " be repeated");
        }
      } catch (RecordTooLargeException e) {
        // The limit has been lowered, or it applies after compression.
        trustedLength = trustedLength > 0 ? trustedLength / 2 : -1;
        mostTrusted = trustedLength;
      } catch (RetriableException e) {
        Thread.sleep(CHECK_PERIOD.toMillis()); // the client has given up, but the bridge does not
      } finally {
        hasBatch = false;
      }
    }
  }

  private void drainInto(Outlet opened) throws IOException, InterruptedException {
    if (isConnecting && !isStopping()) { // a stop that this misses finds the outlet
      partitions = opened.partitions(); // once, or a sender would change its partition
      isConnecting = false;
    }
    Relay relay = new Relay(opened);
    for (int limit = 1; !isStopping(); ) {
      boolean wasRemoved = queue.isRemoved();
      relay.bytes = 0;
      int count = queue.drain(relay, limit, CHECK_PERIOD);
      if (count > 0) {
        limit = (int) Math.min(BYTES_PER_DRAIN * count / (relay.bytes + 1) + 1, MOST_PER_DRAIN);
      } else if (wasRemoved) {
        throw new NoSuchFileException(
            null,
            null,
            "the queue was deleted, moved or replaced while it was open; what it held is exported");
      }
      opened.requireWorking();
    }
  }

  private final class Relay implements RelayHandler {
    private final Outlet outlet;
    private int partition;
    long bytes;

    Relay(Outlet outlet) {
      this.outlet = outlet;
    }

    @Override
    public void onBatchStart(int sender) {
      partition = Math.floorMod((long) firstPartition + sender, partitions);
      hasBatch = true;
    }

    @Override
    public void onMessage(ByteBuffer message) {
      byte[] value = new byte[message.remaining()];
      message.get(value);
      bytes += value.length;
      if (value.length <= trustedLength) {
        outlet.send(partition, value);
      } else {
        tryLength(value);
      }
    }

    private void tryLength(byte[] value) {
      RecordTooLargeException refusal = outlet.sendAlone(partition, value);
      if (refusal == null) {
        trustedLength = Math.min(Math.max(value.length, SHORT_LENGTH), mostTrusted);
        return;
      }
      String complaint =
          "the message after the %d exported so far has %d bytes, too many for the Kafka topic \"%s\" (%s)"
              .formatted(messages(), value.length, topic, refusal.getMessage());
      try {
        DeadLetters.post(options, value, complaint);
      } catch (RefusedMessageException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Override
    public void onBatchEnd() {
      outlet.awaitAll();
      hasBatch = false;
    }
  }

  @Override
  void onStop() {
    if (isConnecting) {
      giveUp();
    }
  }

  @Override
  void giveUp() {
    fail(new Abandoned());
  }

  @Override
  void fail(KafkaException reason) {
    Outlet current = outlet;
    if (current != null) {
      current.fail(reason);
    }
  }

  @Override
  boolean isAwaitingKafka() {
    return hasBatch;
  }
}

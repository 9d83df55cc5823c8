package io.tandem.kafka;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.kafka.clients.admin.ScramCredentialInfo;
import org.apache.kafka.clients.admin.ScramMechanism;
import org.apache.kafka.clients.admin.UserScramCredentialUpsertion;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ExportTest extends BrokerFixture {
  private static final Map<String, String> SMALL_RECORDS = Map.of("max.message.bytes", "20000");

  private Path file;
  private MessageSender sender;
  private MessageReceiver receiver;

  private void open(Kind kind) throws IOException {
    file = folder.resolve("queue");
    sender = own(kind.sender(file, ROOMY));
    receiver = own(kind.receiver(file, ROOMY));
  }

  private BridgeThread export(String topic, BridgeOptions options) {
    return own(new BridgeThread(KafkaBridge.exporting(receiver, topic, options)));
  }

  private Fifo deadLetters() throws IOException {
    return own(Fifo.open(folder.resolve("dead")));
  }

  private static byte[] noise(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  @ParameterizedTest
  @EnumSource
  void aRecordIsTheMessagesBytesAndNothingElse(Kind kind) throws Exception {
    open(kind);
    String topic = broker.newTopic(1, Map.of("max.message.bytes", "3000000"));
    int[] lengths = {5, 0, 1, 70_000, 1024, 1025, 2 << 20, 0};
    for (int length : lengths) {
      assertTrue(sender.offer(noise(length)));
    }
    export(topic, options()).awaitMessages(lengths.length).stop();
    List<ConsumerRecord<byte[], byte[]>> records = broker.read(topic, 0);
    assertEquals(lengths.length, records.size());
    for (int i = 0; i < lengths.length; i++) {
      assertArrayEquals(noise(lengths[i]), records.get(i).value());
      assertNull(records.get(i).key());
      assertEquals(0, records.get(i).headers().toArray().length);
    }
    assertEquals(List.of(), takeAll(receiver));
    assertNotices();
  }

  @Test
  void eachPartitionKeepsToOneOfKafkasWhicheverSenderItIsFrom() throws Exception {
    QueueOptions split = QueueOptions.defaults().withPartitions(3).withCapacity(ROOMY);
    TopicSender early = own(Topic.openSender(folder.resolve("queue"), split));
    open(Kind.TOPIC);
    String topic = broker.newTopic(3, Map.of());
    for (int partition = 0; partition < 3; partition++) {
      int first = 40_000 * partition;
      early.forPartition(partition); // so that the other's messages are in a second ring
      send(((TopicSender) sender).forPartition(partition), numbers(first, first + 20_000));
    }
    sender.close();
    early.close();
    TopicSender late = own(Topic.openSender(file));
    for (int partition = 0; partition < 3; partition++) {
      int first = 40_000 * partition + 20_000;
      send(late.forPartition(partition), numbers(first, first + 20_000));
    }
    export(topic, options()).awaitMessages(120_000).stop();
    for (int partition = 0; partition < 3; partition++) {
      assertEquals(
          numbers(40_000 * partition, 40_000 * (partition + 1)), textsIn(topic, partition));
    }
  }

  @Test
  void aFifoKeepsToThePartitionThatItsClientIdChooses() throws Exception {
    open(Kind.FIFO);
    String topic = broker.newTopic(3, Map.of());
    for (String machine : List.of("a", "b", "c", "a", "b", "c")) {
      send(sender, numbers(0, 20_000));
      export(topic, options("client.id", machine)).awaitMessages(20_000).stop();
    }
    List<String> twice = new ArrayList<>(numbers(0, 20_000));
    twice.addAll(numbers(0, 20_000));
    for (int partition = 0; partition < 3; partition++) {
      assertEquals(twice, textsIn(topic, partition));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aMessageThatIsTooLongStaysFirstUntilThereAreDeadLetters(Kind kind) throws Exception {
    open(kind);
    String topic = broker.newTopic(1, SMALL_RECORDS);
    send(sender, numbers(0, 5000));
    assertTrue(sender.offer(noise(30_000)));
    send(sender, numbers(5000, 6000));
    for (int attempt = 0; attempt < 2; attempt++) {
      var refusal = export(topic, options()).awaitFailure(RefusedMessageException.class);
      assertTrue(refusal.isTooLong());
      assertContains(refusal.getMessage(), "30000 bytes", topic, "first in line", "dead letters");
      assertEquals(numbers(0, 5000), textsIn(topic, 0));
    }
    Fifo dead = deadLetters();
    export(topic, options().withDeadLetters(dead)).awaitMessages(1000).stop();
    assertEquals(numbers(0, 6000), textsIn(topic, 0));
    assertArrayEquals(noise(30_000), dead.poll());
    assertNull(dead.poll());
    assertNotices("the message after the 0 exported so far has 30000 bytes");
  }

  /** Kafka accepts the first long message, so the exporter expects it to accept the second. */
  @Test
  void aLimitThatAppliesAfterCompressionIsFoundToo() throws Exception {
    open(Kind.RING);
    String topic = broker.newTopic(1, SMALL_RECORDS);
    send(sender, List.of("x".repeat(200_000)));
    assertTrue(sender.offer(noise(150_000)));
    send(sender, numbers(0, 1000));
    Fifo dead = deadLetters();
    BridgeThread running = export(topic, options("compression.type", "gzip").withDeadLetters(dead));
    await("an empty queue", () -> Queues.stats(file).messages() == 0);
    running.stop();
    assertArrayEquals(noise(150_000), dead.poll());
    List<String> firstArrivals = textsIn(topic, 0).stream().distinct().skip(1).toList();
    assertEquals(numbers(0, 1000), firstArrivals);
  }

  @Test
  void aRecordThatKafkaRejectsStaysWithAllAfterIt() throws Exception {
    open(Kind.FIFO);
    String topic = broker.newTopic(1, Map.of("cleanup.policy", "compact"));
    send(sender, numbers(0, 100));
    String problem = export(topic, options()).awaitFailure(IOException.class).getMessage();
    assertContains(problem, "without key", topic);
    assertEquals(numbers(0, 100), takeAll(receiver));
  }

  @Test
  @ResourceLock("broker")
  void aBrokerOutageAcknowledgesNothingAndIsReportedOnce() throws Exception {
    open(Kind.FIFO);
    String topic = broker.newTopic(1, Map.of());
    Path other = folder.resolve("other");
    Fifo stopped = own(Fifo.open(other));
    send(sender, numbers(0, 1));
    send(stopped, numbers(0, 1));
    List<String> stopNotices = new ArrayList<>();
    BridgeOptions quiet = options().withNotices(stopNotices::add);
    BridgeThread leaving =
        own(new BridgeThread(KafkaBridge.exporting(stopped, "created-on-demand", quiet)));
    leaving.awaitMessages(1);
    BridgeThread staying = export(topic, options()).awaitMessages(1);
    broker.freeze();
    try {
      send(sender, numbers(1, 5000));
      send(stopped, numbers(1, 5000));
      await(
          "a batch in flight",
          () -> Queues.stats(other).received() > 1 || leaving.bridge.isAwaitingKafka());
      leaving.stop();
      assertEquals(numbers(1, 5000), takeAll(stopped));
      assertContains(stopNotices.toString(), "may be repeated");
      await("a notice", () -> !notices.isEmpty());
      assertEquals(1, Queues.stats(file).received());
    } finally {
      broker.thaw();
    }
    staying.awaitMessages(5000);
    await("a second notice", () -> notices.size() > 1);
    staying.stop();
    assertEquals(numbers(0, 5000), textsIn(topic, 0));
    assertNotices("waiting, since Kafka at " + broker.address() + " does not answer", "going on");
  }

  /** The producer itself would go on trying in silence. */
  @Test
  void aLoginThatStopsWorkingEndsIt() throws Exception {
    open(Kind.RING);
    setPassword("first-secret");
    String topic = broker.newTopic(1, Map.of()); // by then the broker has the password too
    Map<String, Object> login =
        Map.of(
            "bootstrap.servers",
            broker.secureAddress(),
            "security.protocol",
            "SASL_SSL",
            "ssl.truststore.location",
            broker.keyStore().toString(),
            "ssl.truststore.password",
            Broker.STORE_PASSWORD,
            "sasl.mechanism",
            "SCRAM-SHA-256",
            "sasl.jaas.config",
            "org.apache.kafka.common.security.scram.ScramLoginModule required"
                + " username=\"bob\" password=\"first-secret\";");
    send(sender, numbers(0, 1));
    BridgeThread running = export(topic, BridgeOptions.of(login)).awaitMessages(1);
    setPassword("second-secret");
    String problem = running.awaitFailure(AccessDeniedException.class).getMessage();
    assertContains(problem, "refused the login");
  }

  private static void setPassword(String password) throws Exception {
    var scram = new ScramCredentialInfo(ScramMechanism.SCRAM_SHA_256, 4096);
    var change = new UserScramCredentialUpsertion("bob", scram, password);
    broker.admin.alterUserScramCredentials(List.of(change)).all().get();
  }

  @Test
  void aRemovedQueueIsEmptiedFirst() throws Exception {
    open(Kind.FIFO);
    String topic = broker.newTopic(1, Map.of());
    send(sender, numbers(0, 100));
    Queues.remove(file);
    export(topic, options()).awaitFailure(NoSuchFileException.class);
    assertEquals(numbers(0, 100), textsIn(topic, 0));
  }

  @Test
  void anInterruptEndsIt() throws Exception {
    open(Kind.RING);
    send(sender, numbers(0, 1));
    BridgeThread running = export(broker.newTopic(1, Map.of()), options()).awaitMessages(1);
    running.interrupt();
    running.awaitFailure(InterruptedException.class);
  }
}

package io.tandem.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/** bin/tandem kafka, as a user runs it. */
@Isolated("its JVMs need every core, and a starved broker causes extra notices")
class CommandTest extends BrokerFixture {
  private static final String LINES = "one pizza\ncafé ☕\n\nlast\n";

  private final List<String> received = new ArrayList<>();
  private Path queues;
  private String topic;

  @BeforeEach
  void name() throws Exception {
    queues = Files.createDirectory(folder.resolve("queues"));
    topic = broker.newTopic(1, Map.of("max.message.bytes", "200000"));
  }

  private ChildProcess export(String queue, Object... more) throws IOException {
    return kafka(List.of("export", queue, "--to", topic), more);
  }

  private ChildProcess importTo(String queue, Object... more) throws IOException {
    return kafka(List.of("import", queue, "--from", topic), more);
  }

  private ChildProcess kafka(List<String> start, Object... more) throws IOException {
    List<Object> words = new ArrayList<>(List.of("kafka"));
    words.addAll(start);
    words.addAll(List.of(more));
    if (!words.contains("--config")) {
      words.addAll(List.of("--bootstrap-server", broker.address()));
    }
    return own(ChildProcess.tandem(folder, words.toArray()));
  }

  private ChildProcess console(String main, Object... more) throws IOException {
    List<Object> words = new ArrayList<>(List.of("--bootstrap-server", broker.address()));
    words.addAll(List.of("--topic", topic));
    words.addAll(List.of(more));
    return own(ChildProcess.java(folder, false, "org.apache.kafka.tools." + main, words.toArray()));
  }

  @Test
  void kafkasConsoleConsumerReadsAnExport() throws Exception {
    send(own(Kind.TOPIC.sender(queues.resolve("orders"), ROOMY)), LINES.lines().toList());
    ChildProcess exporter = export("orders");
    ChildProcess consumer =
        console("consumer.ConsoleConsumer", "--from-beginning", "--max-messages", 4);
    assertEquals(LINES, consumer.succeed());
    assertEquals("orders: exported 4 to " + topic + "\n", exporter.terminate());
    assertEquals(
        "tandem: created the group \"kafka." + topic + "\" of \"orders\"\n", exporter.err());
  }

  @Test
  void anImportReadsKafkasConsoleProducerAndANewGroupReplays() throws Exception {
    ChildProcess importer = importTo("orders");
    console("ConsoleProducer").type("one pizza\nlast\n").succeed();
    await("the queue", () -> Files.exists(queues.resolve("orders")));
    Fifo orders = own(Fifo.open(queues.resolve("orders")));
    await("the messages", () -> orders.size() == 2);
    assertEquals("orders: imported 2 from " + topic + "\n", importer.terminate());
    assertContains(importer.err(), "created the FIFO", "consumer group \"tandem:");

    ChildProcess replay = importTo("orders", "--group", "again-" + topic);
    await("the replay", () -> orders.size() == 4);
    replay.terminate();
    assertEquals(List.of("one pizza", "last", "one pizza", "last"), takeAll(orders));
  }

  @Test
  void sigtermAmidAStreamRepeatsNothing() throws Exception {
    MessageSender in = own(Kind.FIFO.sender(queues.resolve("in"), 1 << 20));
    MessageReceiver out = own(Kind.RING.receiver(queues.resolve("out"), 1 << 16));
    AtomicBoolean isOver = new AtomicBoolean();
    own(() -> isOver.set(true));
    CompletableFuture<Integer> sent =
        CompletableFuture.supplyAsync(
            () -> {
              int count = 0;
              while (!isOver.get()) {
                if (in.offer(Integer.toString(count).getBytes(UTF_8))) {
                  count++;
                } else {
                  LockSupport.parkNanos(1_000_000);
                }
              }
              return count;
            });
    for (int round = 0; round < 3; round++) {
      ChildProcess exporter = export("in");
      ChildProcess importer = importTo("out");
      long exported = Queues.stats(queues.resolve("in")).received();
      int imported = received.size();
      await("an export", () -> Queues.stats(queues.resolve("in")).received() > exported + 20_000);
      if (round == 2) {
        isOver.set(true);
        int total = sent.get();
        await("all", () -> receive(out) >= total);
      }
      exporter.terminate();
      await("an import", () -> receive(out) > imported + 5000);
      importer.terminate();
      receive(out);
    }
    assertTrue(numbers(0, sent.get()).equals(received), "a message is lost, repeated or late");
  }

  /** Returns how many it has in all. */
  private int receive(MessageReceiver queue) {
    received.addAll(takeAll(queue));
    return received.size();
  }

  /** As Notepad saves it: with a byte order mark and CRLF. */
  private Path secureConfig(String password) throws IOException {
    String text =
        """
        \ufeffbootstrap.servers=%s
        # The login
        security.protocol = SASL_SSL\s
        sasl.mechanism=PLAIN
        sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required \\
            username="%s" \\
            password="%s";
        ssl.truststore.type=PKCS12
        ssl.truststore.location=%s
        ssl.truststore.password=%s
        value.serializer=org.apache.kafka.common.serialization.StringSerializer
        acks=1
        """
            .formatted(
                broker.secureAddress(),
                Broker.USER,
                password,
                broker.keyStore(),
                Broker.STORE_PASSWORD);
    return Files.writeString(folder.resolve("client.properties"), text.replace("\n", "\r\n"));
  }

  @Test
  void aConfigCarriesTlsAndALogin() throws Exception {
    Path config = secureConfig(Broker.PASSWORD);
    send(own(Fifo.open(queues.resolve("in"))), LINES.lines().toList());
    Fifo out = own(Fifo.open(queues.resolve("out")));
    ChildProcess exporter = export("in", "--config", config);
    ChildProcess importer = importTo("out", "--config", config);
    await("the messages", () -> out.size() == 4);
    assertEquals(LINES.lines().toList(), takeAll(out));
    String printed = exporter.terminate() + importer.terminate() + exporter.err() + importer.err();
    assertContains(printed, "ignoring the setting of acks");
    assertFalse(printed.contains(Broker.PASSWORD) || printed.contains(Broker.STORE_PASSWORD));
  }

  @Test
  void aRefusedLoginIsNamedAndThePasswordIsNot() throws Exception {
    Path config = secureConfig("wrong-donkey");
    for (ChildProcess bridge :
        List.of(export("in", "--config", config), importTo("out", "--config", config))) {
      assertEquals(5, bridge.status(), bridge.err());
      assertContains(bridge.err(), "Kafka at " + broker.secureAddress() + " refused the login");
      assertFalse(bridge.err().contains("donkey") || bridge.err().contains("\tat "), bridge.err());
    }
  }

  @Test
  void aMessageThatIsTooLongFailsTheExportUnlessThereAreDeadLetters() throws Exception {
    Fifo in = own(Fifo.open(queues.resolve("in")));
    send(in, List.of("before", "x".repeat(300_000), "after"));
    ChildProcess refused = export("in");
    assertEquals(8, refused.status(), refused.err());
    assertContains(refused.err(), "300000 bytes", "--dead-letters");
    ChildProcess exporter = export("in", "--dead-letters", "in.dead");
    await("an empty queue", () -> Queues.stats(queues.resolve("in")).received() == 3);
    exporter.terminate();
    assertEquals(List.of("before", "after"), textsIn(topic, 0));
    assertEquals(300_000, Queues.peek(queues.resolve("in.dead"), 1).get(0).length);
  }
}

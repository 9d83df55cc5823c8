package io.tandem.kafka;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each consumer group is named after its topic. */
class ImportTest extends BrokerFixture {
  private static final int SMALL = 4096;

  private Path file;
  private MessageSender sender;
  private MessageReceiver receiver;
  private String topic;
  private final List<String> received = new ArrayList<>();

  private void open(Kind kind, int capacity, int partitions) throws Exception {
    file = folder.resolve("queue");
    sender = own(kind.sender(file, capacity));
    receiver = own(kind.receiver(file, capacity));
    topic = broker.newTopic(partitions, Map.of());
  }

  private BridgeThread start(MessageSender to, BridgeOptions options) {
    return own(new BridgeThread(KafkaBridge.importing(to, topic, options)));
  }

  private BridgeThread start(String... more) {
    return start(sender, inGroup(more));
  }

  private BridgeOptions inGroup(String... more) {
    List<String> all = new ArrayList<>(List.of("group.id", topic, "fetch.max.wait.ms", "50"));
    all.addAll(List.of(more));
    return options(all.toArray(String[]::new));
  }

  private void receiveUpTo(int count) throws Exception {
    await(
        count + " messages",
        () -> {
          received.addAll(takeAll(receiver));
          return received.size() >= count;
        });
  }

  private List<String> members() throws Exception {
    return broker
        .admin
        .describeConsumerGroups(List.of(topic))
        .all()
        .get()
        .get(topic)
        .members()
        .stream()
        .filter(member -> !member.assignment().topicPartitions().isEmpty())
        .map(member -> member.consumerId())
        .toList();
  }

  @ParameterizedTest
  @EnumSource
  void aNewGroupStartsAtTheOldestAndAStopRepeatsNothing(Kind kind) throws Exception {
    open(kind, SMALL, 1);
    broker.write(topic, 0, bytesOf(numbers(0, 3000)));
    for (int goal = 1000; goal <= 3000; goal += 1000) {
      BridgeThread running = start();
      receiveUpTo(goal);
      running.stop();
      received.addAll(takeAll(receiver));
      assertEquals(received.size(), broker.committed(topic));
    }
    assertEquals(numbers(0, 3000), received);
  }

  @ParameterizedTest
  @ValueSource(strings = {"classic", "consumer"})
  void aFullQueueKeepsItsImporterInTheGroupAndIsReportedOnce(String protocol) throws Exception {
    open(Kind.FIFO, SMALL, 1);
    broker.write(topic, 0, bytesOf(numbers(0, 5000)));
    BridgeThread running = start("max.poll.interval.ms", "2000", "group.protocol", protocol);
    running.awaitMessages(SMALL / 64);
    await("a member", () -> !members().isEmpty());
    List<String> before = members();
    await("a notice", () -> !notices.isEmpty());
    Thread.sleep(1500); // by now, a consumer that had not polled would have left
    assertEquals(before, members());
    assertEquals(SMALL / 64, broker.committed(topic));
    receiveUpTo(5000);
    running.stop();
    assertEquals(numbers(0, 5000), received);
    assertNotices("waiting, since the queue is full", "going on");
  }

  @Test
  void aRebalanceHandsOverWaitingRecordsWithNoLossOrRepeat() throws Exception {
    open(Kind.FIFO, SMALL, 2);
    broker.write(topic, 0, bytesOf(numbers(0, 3000)));
    broker.write(topic, 1, bytesOf(numbers(3000, 6000)));
    BridgeThread first = start("heartbeat.interval.ms", "200").awaitMessages(SMALL / 64);
    BridgeThread second = start(own(Fifo.open(file)), inGroup("heartbeat.interval.ms", "200"));
    await("two members", () -> members().size() == 2);
    Thread.sleep(1000); // both learn where to resume, before a stale record can move the offsets
    receiveUpTo(4000); // so each has gone past the 500 records of a poll
    first.stop();
    receiveUpTo(6000);
    second.stop();
    received.addAll(takeAll(receiver));
    received.sort(Comparator.comparing(text -> Integer.parseInt(text) / 3000)); // it is stable
    assertEquals(numbers(0, 6000), received);
  }

  @Test
  void aNullOrLongValueStopsTheImportUnlessThereAreDeadLetters() throws Exception {
    open(Kind.RING, SMALL, 1);
    byte[] tooLong = new byte[SMALL];
    broker.write(topic, 0, Arrays.asList(new byte[] {'a'}, null, tooLong, new byte[] {'b'}));
    for (int attempt = 0; attempt < 2; attempt++) {
      var refusal = start().awaitFailure(RefusedMessageException.class);
      assertFalse(refusal.isTooLong());
      assertContains(refusal.getMessage(), "offset 1 of partition 0", topic, "null value");
    }
    MessageSender cramped = own(Kind.RING.sender(folder.resolve("cramped"), 1024));
    var refusal =
        start(sender, inGroup().withDeadLetters(cramped))
            .awaitFailure(RefusedMessageException.class);
    assertTrue(refusal.isTooLong());
    assertContains(refusal.getMessage(), "offset 2", "4096 bytes", "dead letters take at most");
    Fifo dead = own(Fifo.open(folder.resolve("dead")));
    start(sender, inGroup().withDeadLetters(dead)).awaitMessages(1).stop();
    assertEquals(List.of("a", "b"), takeAll(receiver));
    assertEquals(List.of("\0".repeat(SMALL)), takeAll(dead));
    assertEquals(1, Queues.stats(folder.resolve("cramped")).messages());
    assertNotices("the record at offset 1 ", "the record at offset 2 ");
  }

  @Test
  void recordsThatKafkaHasDeletedAreNotSkippedInSilence() throws Exception {
    open(Kind.FIFO, ROOMY, 1);
    broker.write(topic, 0, bytesOf(numbers(0, 10)));
    start().awaitMessages(10).stop();
    broker.write(topic, 0, bytesOf(numbers(10, 30)));
    var first20 = Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(20));
    broker.admin.deleteRecords(first20).all().get();
    start().awaitMessages(10).stop();
    assertEquals(numbers(20, 30), takeAll(receiver).subList(10, 20));
    assertNotices("Kafka no longer has offset 10 of partition 0");
  }

  @Test
  void nothingIsCommittedForARemovedQueue() throws Exception {
    open(Kind.FIFO, ROOMY, 1);
    broker.write(topic, 0, bytesOf(numbers(0, 10)));
    MessageSender removing = removedAfterItsFirstOffer();
    start(removing, inGroup()).awaitFailure(NoSuchFileException.class);
    assertEquals(10, takeAll(receiver).size());
    assertEquals(0, broker.committed(topic));
  }

  private MessageSender removedAfterItsFirstOffer() {
    return (MessageSender)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {MessageSender.class},
            (proxy, method, arguments) -> {
              if (method.getName().equals("offer")) {
                Files.deleteIfExists(file);
              }
              return method.invoke(sender, arguments);
            });
  }

  /** Another sender has gone and left ring 0 free, so the second importer gets that one. */
  @Test
  void aRestartedImporterDoesNotOvertakeItselfInAnotherRing() throws Exception {
    open(Kind.TOPIC, ROOMY, 1);
    broker.write(topic, 0, bytesOf(numbers(0, 100)));
    try (MessageSender inRingOne = Kind.TOPIC.sender(file, ROOMY)) {
      start(inRingOne, inGroup()).awaitMessages(100).stop();
    }
    broker.write(topic, 0, bytesOf(numbers(100, 200)));
    sender.close();
    sender = own(Kind.TOPIC.sender(file, ROOMY));
    start().awaitMessages(100);
    receiveUpTo(200);
    assertEquals(numbers(0, 200), received);
    assertNotices();
  }

  @Test
  void eachOfKafkasPartitionsGoesToOneOfATopics() throws Exception {
    Topic.openWatcher(
            folder.resolve("queue"), QueueOptions.defaults().withPartitions(2).withCapacity(ROOMY))
        .close();
    open(Kind.TOPIC, ROOMY, 2);
    broker.write(topic, 0, bytesOf(numbers(0, 100)));
    broker.write(topic, 1, bytesOf(numbers(100, 200)));
    start().awaitMessages(200).stop();
    QueueOptions second = QueueOptions.defaults().onlyPartitions(1);
    assertEquals(numbers(100, 200), takeAll(own(Topic.openReceiver(file, "second", second))));
  }

  @Test
  void aMissingTopicIsAwaitedAndNotCreated() throws Exception {
    open(Kind.RING, ROOMY, 1);
    topic = "not-there-yet";
    BridgeThread running = start();
    await("a notice", () -> !notices.isEmpty());
    assertContains(notices.get(0), "has no topic \"not-there-yet\"");
    broker.write(topic, 0, bytesOf(numbers(0, 10)));
    running.awaitMessages(10).stop();
    assertEquals(numbers(0, 10), takeAll(receiver));
  }
}

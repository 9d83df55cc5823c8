package io.tandem.kafka;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** A Kafka cluster of one process, on loopback, with a plain port and one for TLS and SASL. */
final class Broker implements AutoCloseable {
  static final String USER = "alice";
  static final String PASSWORD = "correct-horse";
  static final String STORE_PASSWORD = "battery-staple";

  private static final String SETTINGS =
      """
      process.roles=broker,controller
      node.id=1
      controller.quorum.voters=1@127.0.0.1:%3$d
      controller.listener.names=CONTROLLER
      listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT
      inter.broker.listener.name=PLAINTEXT
      listeners=PLAINTEXT://127.0.0.1:%1$d,SASL_SSL://127.0.0.1:%2$d,CONTROLLER://127.0.0.1:%3$d
      advertised.listeners=PLAINTEXT://127.0.0.1:%1$d,SASL_SSL://127.0.0.1:%2$d
      log.dirs=%4$s/log
      offsets.topic.replication.factor=1
      offsets.topic.num.partitions=1
      group.initial.rebalance.delay.ms=0
      group.min.session.timeout.ms=1000
      broker.session.timeout.ms=4000
      broker.heartbeat.interval.ms=500
      log.cleaner.dedupe.buffer.size=4194304
      log.segment.delete.delay.ms=0
      ssl.keystore.type=PKCS12
      ssl.keystore.location=%4$s/keys.p12
      ssl.keystore.password=%5$s
      connections.max.reauth.ms=3000
      sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256
      listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config=\
      org.apache.kafka.common.security.scram.ScramLoginModule required;
      listener.name.sasl_ssl.plain.sasl.jaas.config=\
      org.apache.kafka.common.security.plain.PlainLoginModule required user_%6$s="%7$s";
      """;

  final Path folder = Files.createTempDirectory("tandem-broker");
  final Admin admin;
  private final int[] ports = freePorts(3);
  private final boolean isMeasured;
  private final AtomicInteger topics = new AtomicInteger();
  private ChildProcess process;

  Broker(boolean isMeasured) throws Exception {
    this.isMeasured = isMeasured;
    try {
      format();
      start();
    } catch (Exception | AssertionError e) {
      deleteTree(folder);
      throw e;
    }
    admin = Admin.create(settings());
  }

  private void format() throws Exception {
    Files.writeString(
        settingsFile(),
        SETTINGS.formatted(ports[0], ports[1], ports[2], folder, STORE_PASSWORD, USER, PASSWORD));
    List<Object> keytool = new ArrayList<>(List.of(ChildProcess.jdkTool("keytool"), "-genkeypair"));
    keytool.addAll(List.of("-keyalg", "EC", "-dname", "CN=test", "-ext", "san=ip:127.0.0.1"));
    keytool.addAll(List.of("-keystore", keyStore(), "-storepass", STORE_PASSWORD));
    Object[] format = {"format", "--cluster-id=" + Uuid.randomUuid(), "-c", settingsFile()};
    try (ChildProcess keys = new ChildProcess(folder, keytool);
        ChildProcess storage =
            ChildProcess.java(folder, false, "kafka.tools.StorageTool", format)) {
      keys.succeed();
      storage.succeed();
    }
  }

  void start() throws Exception {
    process = ChildProcess.java(folder, isMeasured, "kafka.Kafka", settingsFile());
    while (true) {
      process.requireAlive();
      try {
        new Socket(InetAddress.getLoopbackAddress(), ports[0]).close();
        return;
      } catch (IOException notYet) {
        Thread.sleep(100);
      }
    }
  }

  void kill() {
    process.close();
  }

  void freeze() throws Exception {
    process.freeze();
  }

  void thaw() throws Exception {
    process.thaw();
  }

  String address() {
    return "127.0.0.1:" + ports[0];
  }

  String secureAddress() {
    return "127.0.0.1:" + ports[1];
  }

  Path keyStore() {
    return folder.resolve("keys.p12");
  }

  Map<String, Object> settings() {
    return Map.of("bootstrap.servers", address());
  }

  /** Returns its name, once each partition has a leader. */
  String newTopic(int partitions, Map<String, String> configs) throws Exception {
    String name = "topic-" + topics.incrementAndGet();
    NewTopic topic = new NewTopic(name, partitions, (short) 1).configs(configs);
    while (!tryToCreate(topic)) {
      Thread.sleep(20);
    }
    for (int partition = 0; partition < partitions; partition++) {
      TopicPartition each = new TopicPartition(name, partition);
      while (!hasLeader(each)) {
        Thread.sleep(20);
      }
    }
    return name;
  }

  /** After a freeze the broker may count as dead, until its next heartbeat. */
  private boolean tryToCreate(NewTopic topic) throws Exception {
    try {
      admin.createTopics(List.of(topic)).all().get();
      return true;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof InvalidReplicationFactorException) {
        return false;
      }
      throw e;
    }
  }

  private boolean hasLeader(TopicPartition partition) throws InterruptedException {
    try {
      return admin.listOffsets(Map.of(partition, OffsetSpec.latest())).all().get() != null;
    } catch (ExecutionException notYet) {
      return false;
    }
  }

  void write(String topic, int partition, List<byte[]> values) throws Exception {
    List<Future<?>> answers = new ArrayList<>();
    try (var producer =
        new KafkaProducer<>(settings(), new ByteArraySerializer(), new ByteArraySerializer())) {
      for (byte[] value : values) {
        answers.add(producer.send(new ProducerRecord<>(topic, partition, null, value)));
      }
    }
    for (Future<?> answer : answers) {
      answer.get();
    }
  }

  /** Returns all that a partition has. */
  List<ConsumerRecord<byte[], byte[]>> read(String topic, int partition) {
    TopicPartition only = new TopicPartition(topic, partition);
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    Map<String, Object> settings = Map.of("bootstrap.servers", address(), "fetch.max.wait.ms", 10);
    try (var consumer =
        new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      consumer.assign(List.of(only));
      consumer.seekToBeginning(List.of(only));
      long end = consumer.endOffsets(List.of(only)).get(only);
      while (consumer.position(only) < end) {
        consumer.poll(Duration.ofMillis(100)).forEach(records::add);
      }
    }
    return records;
  }

  /** Returns the sum of a group's offsets. */
  long committed(String group) throws Exception {
    return admin
        .listConsumerGroupOffsets(group)
        .partitionsToOffsetAndMetadata()
        .get()
        .values()
        .stream()
        .mapToLong(OffsetAndMetadata::offset)
        .sum();
  }

  @Override
  public void close() throws IOException {
    admin.close(Duration.ZERO);
    kill();
    deleteTree(folder);
  }

  static void deleteTree(Path root) throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }

  private Path settingsFile() {
    return folder.resolve("server.properties");
  }

  private static int[] freePorts(int count) throws IOException {
    List<ServerSocket> sockets = new ArrayList<>();
    try {
      while (sockets.size() < count) {
        sockets.add(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
      }
      return sockets.stream().mapToInt(ServerSocket::getLocalPort).toArray();
    } finally {
      for (ServerSocket socket : sockets) {
        socket.close();
      }
    }
  }
}

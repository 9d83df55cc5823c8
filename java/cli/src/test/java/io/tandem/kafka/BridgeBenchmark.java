package io.tandem.kafka;

import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * The bridge beside Kafka's own client, with the same settings and bytes, and then the commands'
 * memory. benchmarks/kafka runs it, and docs/performance.md has the method.
 */
final class BridgeBenchmark {
  private static final long CAPACITY = 1 << 27;
  private static final int WARM_UPS = 2;
  private static final int ROUNDS = 13;
  private static final double TARGET = 0.8;

  private final Broker broker;
  private final Path folder;
  private final boolean isSmoke;
  private final Map<Kind, MessageSender> senders = new EnumMap<>(Kind.class);
  private final Map<Kind, MessageReceiver> receivers = new EnumMap<>(Kind.class);
  private int groups;

  private BridgeBenchmark(Broker broker, Path folder, boolean isSmoke) {
    this.broker = broker;
    this.folder = folder;
    this.isSmoke = isSmoke;
  }

  public static void main(String[] args) throws Exception {
    boolean isSmoke = List.of(args).contains("--smoke");
    System.out.println(cpu() + "; JDK " + Runtime.version());
    Path folder = Files.createTempDirectory(Path.of("/dev/shm"), "tandem-bench");
    try (Broker broker = new Broker(!isSmoke)) {
      BridgeBenchmark benchmark = new BridgeBenchmark(broker, folder, isSmoke);
      benchmark.openQueues();
      benchmark.compare(100, 600_000);
      if (!isSmoke) {
        benchmark.compare(4096, 30_000);
      }
      benchmark.measureMemory(isSmoke ? 10_000 : 2_000_000);
    } finally {
      Broker.deleteTree(folder);
    }
  }

  /** Each holds a whole trial, so that no other thread need send or receive meanwhile. */
  private void openQueues() throws IOException {
    for (Kind kind : Kind.values()) {
      senders.put(kind, kind.sender(folder.resolve(kind.name()), CAPACITY));
      receivers.put(kind, kind.receiver(folder.resolve(kind.name()), CAPACITY));
    }
  }

  /** In each round, the client and the kinds of queue take turns, in a shuffled order. */
  private void compare(int length, int fullCount) throws Exception {
    int count = isSmoke ? fullCount / 4 : fullCount;
    Random random = new Random(length);
    byte[] message = new byte[length];
    random.nextBytes(message);
    String source = broker.newTopic(1, Map.of());
    produce(source, message, count);
    Map<String, List<Double>> rates = new HashMap<>();
    for (int round = isSmoke ? ROUNDS - 1 : -WARM_UPS; round < ROUNDS; round++) {
      String target = broker.newTopic(1, Map.of());
      Map<String, Callable<Double>> trials = new HashMap<>();
      trials.put("export", () -> produce(target, message, count));
      trials.put("import", () -> consume(source, count));
      for (Kind kind : Kind.values()) {
        trials.put("export " + kind, () -> export(kind, target, message, count));
        trials.put("import " + kind, () -> importFrom(source, kind, message, count));
      }
      List<String> order = new ArrayList<>(trials.keySet());
      Collections.shuffle(order, random);
      order.sort(Comparator.comparing(row -> row.startsWith("import")));
      for (String row : order) {
        double rate = trials.get(row).call();
        if (round >= 0) {
          rates.computeIfAbsent(row, unused -> new ArrayList<>()).add(rate);
        }
      }
      broker.admin.deleteTopics(List.of(target)).all().get();
    }
    for (String way : List.of("export", "import")) {
      for (Kind kind : Kind.values()) {
        report(
            way + " " + kind + ", " + length + " bytes",
            rates.get(way + " " + kind),
            rates.get(way));
      }
    }
  }

  private static void report(String row, List<Double> ours, List<Double> theirs) {
    List<Double> ratios = new ArrayList<>();
    for (int round = 0; round < ours.size(); round++) {
      ratios.add(ours.get(round) / theirs.get(round));
    }
    ratios.sort(null);
    System.out.printf(
        "rate: %-25s bridge %.3f, client %.3f million a second; ratio %.2f (%.2f to %.2f), %s%n",
        row,
        median(ours) / 1e6,
        median(theirs) / 1e6,
        median(ratios),
        ratios.get(0),
        ratios.get(ratios.size() - 1),
        (median(ratios) >= TARGET ? "at least " : "MISSED ") + TARGET);
  }

  private static double median(List<Double> values) {
    return values.stream().sorted().toList().get(values.size() / 2);
  }

  private BridgeOptions options() {
    return BridgeOptions.of(
        Map.of(
            "bootstrap.servers",
            broker.address(),
            "group.id",
            "group-" + ++groups,
            "fetch.max.wait.ms", // which a consumer waits out as it closes
            "20"));
  }

  /** It never waits for an answer, and has one array for all its records. */
  private double produce(String topic, byte[] message, int count) throws Exception {
    AtomicLong done = new AtomicLong();
    Callback counting =
        (metadata, failure) -> done.setRelease(done.getPlain() + (failure == null ? 1 : 0));
    try (var producer = new KafkaProducer<byte[], byte[]>(ClientSettings.forProducer(options()))) {
      return rateOf(
          done::get,
          count,
          () -> {
            for (int i = 0; i < count; i++) {
              var unused = producer.send(new ProducerRecord<>(topic, 0, null, message), counting);
            }
            producer.flush();
            return null;
          });
    }
  }

  /** It commits nothing, and only counts the records that have a value. */
  private double consume(String topic, int count) throws Exception {
    AtomicLong done = new AtomicLong();
    Map<String, Object> settings = ClientSettings.forConsumer(options());
    settings.put("auto.offset.reset", "earliest");
    return rateOf(
        done::get,
        count,
        () -> {
          try (var consumer = new KafkaConsumer<byte[], byte[]>(settings)) {
            consumer.subscribe(List.of(topic));
            for (long seen = 0; seen < count; done.set(seen)) {
              for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                seen += record.value() != null ? 1 : 0;
              }
            }
          }
          return null;
        });
  }

  private double export(Kind kind, String topic, byte[] message, int count) throws Exception {
    for (int i = 0; i < count; i++) {
      require(senders.get(kind).offer(message));
    }
    return rateOf(KafkaBridge.exporting(receivers.get(kind), topic, options()), count);
  }

  private double importFrom(String topic, Kind kind, byte[] message, int count) throws Exception {
    double rate = rateOf(KafkaBridge.importing(senders.get(kind), topic, options()), count);
    ByteBuffer expected = ByteBuffer.wrap(message);
    require(receivers.get(kind).drain(each -> require(each.equals(expected)), count + 1) == count);
    return rate;
  }

  private static double rateOf(KafkaBridge bridge, int count) throws Exception {
    return rateOf(
        () -> {
          long messages = bridge.messages();
          if (messages >= count) {
            bridge.stop();
          }
          return messages;
        },
        count,
        () -> {
          bridge.run();
          return null;
        });
  }

  /** It times from the first tenth on, which leaves out connecting and joining a group. */
  private static double rateOf(LongSupplier done, int count, Callable<Void> work) throws Exception {
    System.gc();
    FutureTask<Void> task = new FutureTask<>(work);
    new Thread(task).start();
    long before = awaitCount(done, count / 10, task);
    long start = System.nanoTime();
    awaitCount(done, count, task);
    double seconds = (System.nanoTime() - start) / 1e9;
    task.get();
    return (count - before) / seconds;
  }

  private static long awaitCount(LongSupplier done, long goal, FutureTask<?> task)
      throws Exception {
    for (; ; Thread.sleep(2)) {
      boolean wasDone = task.isDone();
      long seen = done.getAsLong();
      if (seen >= goal) {
        return seen;
      }
      if (wasDone) {
        task.get();
        require(false);
      }
    }
  }

  /** Streams through both commands, and reads their memory after one volume and after ten. */
  private void measureMemory(int volume) throws Exception {
    String topic = broker.newTopic(1, Map.of());
    Path queues = Files.createDirectory(folder.resolve("queues"));
    String server = "--bootstrap-server=" + broker.address();
    try (MessageSender in = Kind.TOPIC.sender(queues.resolve("in"), BrokerFixture.ROOMY);
        MessageReceiver out = Kind.TOPIC.receiver(queues.resolve("out"), BrokerFixture.ROOMY);
        ChildProcess exporter =
            ChildProcess.tandem(folder, "kafka", "export", "in", "--to", topic, server);
        ChildProcess importer =
            ChildProcess.tandem(folder, "kafka", "import", "out", "--from", topic, server)) {
      byte[] message = new byte[100];
      long sent = 0;
      long received = 0;
      for (long goal : new long[] {volume, 10L * volume}) {
        while (received < goal) {
          while (sent < goal && in.offer(message)) {
            sent++;
          }
          received += out.drain(unused -> {}, Integer.MAX_VALUE);
          exporter.requireAlive();
          importer.requireAlive();
          Thread.sleep(10);
        }
        System.out.printf(
            "memory: after %,d messages, the exporter's peak is %d MiB, and the importer's %d MiB%n",
            goal, peakOf(exporter), peakOf(importer));
      }
    }
  }

  private static long peakOf(ChildProcess program) throws Exception {
    String status = Files.readString(Path.of("/proc/" + program.pid() + "/status"));
    return Long.parseLong(status.replaceAll("(?s).*VmHWM:\\s*(\\d+).*", "$1")) / 1024;
  }

  private static void require(boolean isRight) {
    if (!isRight) {
      throw new IllegalStateException("a message was refused, lost or changed");
    }
  }

  private static String cpu() throws Exception {
    return Arrays.stream(Files.readString(Path.of("/proc/cpuinfo")).split("\n", -1))
        .filter(line -> line.matches("(cpu family|model|model name|cpu)\\s*:.*"))
        .map(line -> line.replaceAll("\\s*:\\s*", " "))
        .distinct()
        .collect(Collectors.joining(", "));
  }
}

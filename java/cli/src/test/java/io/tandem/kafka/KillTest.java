package io.tandem.kafka;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Messages go from one folder to another, through each kind of queue at once, while every process
 * between them is killed. A message may come again, but never before all of its sender's earlier
 * ones.
 */
@Isolated("it kills the broker")
class KillTest extends BrokerFixture {
  private static final int STAGES = 5;
  private static final int LENGTH = 32;

  private final List<Route> routes = new ArrayList<>();

  /** One queue in each folder, and the bridges between them. */
  private final class Route {
    final Kind kind;
    final Path source;
    final String topic = broker.newTopic(3, Map.of());
    final List<MessageSender> senders = new ArrayList<>();
    final MessageReceiver receiver;
    final int perStage;
    final int[] sent;
    final int[] received;
    long repeats;
    ChildProcess exporter;
    ChildProcess importer;

    Route(Kind kind, int senderCount, int perStage) throws Exception {
      this.kind = kind;
      this.perStage = perStage;
      source = queueOn("here");
      while (senders.size() < senderCount) {
        senders.add(own(kind.sender(source, ROOMY)));
      }
      receiver = own(kind.receiver(queueOn("there"), 1 << 18));
      sent = new int[senderCount];
      received = new int[senderCount];
    }

    private Path queueOn(String machine) throws IOException {
      return Files.createDirectories(folder.resolve(machine + "/queues")).resolve(kind.name());
    }

    void startExporter() throws IOException {
      exporter = bridge("here", "export", "--to");
    }

    void startImporter() throws IOException {
      importer = bridge("there", "import", "--from");
    }

    private ChildProcess bridge(String machine, String verb, String preposition)
        throws IOException {
      Path config = folder.resolve("client.properties");
      Object[] words = {"kafka", verb, kind, preposition, topic, "--config", config};
      return own(ChildProcess.tandem(folder.resolve(machine), words));
    }

    void sendStage() {
      ByteBuffer message = ByteBuffer.allocate(LENGTH);
      for (int i = 0; i < perStage; i++) {
        for (int sender = 0; sender < sent.length; sender++) {
          int number = sent[sender]++;
          message.putInt(0, sender).putInt(4, number).putInt(LENGTH - 4, ~number);
          assertTrue(senders.get(sender).offer(message.clear()));
        }
      }
    }

    int receive() throws IOException {
      exporter.requireAlive();
      importer.requireAlive();
      return receiver.drain(this::audit, 10_000);
    }

    void receivePartOfAStage() throws Exception {
      int before = missing();
      await("an import", () -> receive() > 0 && missing() < before - 20_000);
    }

    private void audit(ByteBuffer message) {
      ByteBuffer bytes = message.slice();
      int sender = bytes.getInt(0);
      int number = bytes.getInt(4);
      assertEquals(LENGTH, bytes.limit());
      assertEquals(~number, bytes.getInt(LENGTH - 4));
      assertTrue(number <= received[sender], () -> kind + ": " + number + " has come too soon");
      if (number == received[sender]) {
        received[sender]++;
      } else {
        repeats++;
      }
    }

    int missing() {
      return IntStream.of(sent).sum() - IntStream.of(received).sum();
    }

    long acknowledged() throws IOException {
      return Queues.stats(source).received();
    }

    boolean isExported() throws IOException {
      QueueStats stats = Queues.stats(source);
      return stats.messages() == 0 && stats.inFlight() == 0;
    }
  }

  private interface Step {
    void on(Route route) throws Exception;
  }

  private void onEach(Step step) throws Exception {
    for (Route route : routes) {
      step.on(route);
    }
  }

  private void receiveAll() throws Exception {
    await(
        "every message",
        () -> {
          onEach(
              route -> {
                while (route.receive() > 0) {}
              });
          return routes.stream().allMatch(route -> route.missing() == 0);
        });
  }

  @Test
  @Timeout(400)
  void aMillionMessagesSurviveKillsOfTheExporterTheImporterAndTheBroker() throws Exception {
    Files.writeString(
        folder.resolve("client.properties"),
        "bootstrap.servers=%s\nsession.timeout.ms=3000\nheartbeat.interval.ms=500\n"
            .formatted(broker.address()));
    routes.add(new Route(Kind.TOPIC, 4, 50_000));
    routes.add(new Route(Kind.FIFO, 2, 50_000));
    routes.add(new Route(Kind.RING, 1, 100_000));
    onEach(Route::startExporter);
    onEach(Route::startImporter);
    onEach(Route::sendStage);
    receiveAll();

    killExportersAmidAStream();
    killImportersAmidAStream();
    killImportersThatWaitForRoom();
    killTheBrokerAmidAStream();
    killExportersThatWaitForTheBroker();

    assertEquals(STAGES * 200_000, IntStream.of(routes.get(0).received).sum());
    for (Route route : routes) {
      route.exporter.terminate();
      route.importer.terminate();
      assertTrue(route.isExported());
      System.out.printf(
          "%s: %d in order, %d repeated%n",
          route.kind, IntStream.of(route.received).sum(), route.repeats);
    }
  }

  private void killExportersAmidAStream() throws Exception {
    onEach(
        route -> {
          long before = route.acknowledged();
          route.sendStage();
          await("an export", () -> route.acknowledged() > before);
          route.exporter.close();
        });
    onEach(Route::startExporter);
    receiveAll();
  }

  /** A stage is far more than the queue holds, so each has records in flight. */
  private void killImportersAmidAStream() throws Exception {
    onEach(
        route -> {
          route.sendStage();
          route.receivePartOfAStage();
          route.importer.close();
        });
    onEach(Route::startImporter);
  }

  /** They have had time to commit, which they may not do for the records that still wait. */
  private void killImportersThatWaitForRoom() throws Exception {
    onEach(Route::receivePartOfAStage);
    Thread.sleep(1000);
    onEach(route -> route.importer.close());
    onEach(Route::startImporter);
    receiveAll();
  }

  private void killTheBrokerAmidAStream() throws Exception {
    long before = routes.get(0).acknowledged();
    onEach(Route::sendStage);
    await("an export", () -> routes.get(0).acknowledged() > before);
    broker.kill();
    broker.start();
    receiveAll();
  }

  /**
   * None of what they hold reaches Kafka, so it must all come back, and in order. The broker is
   * frozen before it dies: a producer that sees it gone forgets the topic, and takes no long batch.
   */
  private void killExportersThatWaitForTheBroker() throws Exception {
    onEach(route -> await("the last acknowledgement", route::isExported));
    try {
      broker.freeze();
      onEach(route -> route.exporter.freeze());
      onEach(Route::sendStage);
      onEach(route -> route.exporter.thaw());
      await("a long batch", () -> Queues.stats(routes.get(1).source).inFlight() > 10_000);
      onEach(route -> route.exporter.close());
      onEach(Route::startExporter);
    } finally {
      broker.kill();
      broker.start();
    }
    receiveAll();
  }
}

package io.tandem.cli.kafka;

import io.tandem.cli.queue.QueueOpener;
import io.tandem.ipc.MessageSender;
import io.tandem.kafka.KafkaBridge;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "import",
    description = {
      "Send a Kafka topic's records to a queue, until SIGTERM or Ctrl-C.",
      "An offset is committed only once its message is in the queue, and a new group starts at the"
          + " oldest record. If there is no queue, it creates a FIFO."
    },
    footer = {
      "  tandem kafka import ticks --from ticks --bootstrap-server kafka1:9092",
      "  tandem kafka import jobs --from jobs --group workers --config client.properties"
    })
final class Import extends BridgeCommand {
  private static final String GROUP = "group.id";

  @Option(
      names = "--from",
      paramLabel = "KAFKA_TOPIC",
      required = true,
      description = "The topic in Kafka.")
  private String topic = "";

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description =
          "The consumer group, whose importers share the records. By default it is the --config's"
              + " group.id, or else one for this host and queue alone.")
  private @Nullable String group;

  @Override
  String topic() {
    return topic;
  }

  @Override
  void bridge(Map<String, String> settings) throws IOException, InterruptedException {
    if (group != null && group.isBlank()) {
      throw new IllegalArgumentException("the --group is empty");
    }
    try (MessageSender to = QueueOpener.sender(queue)) {
      if (group != null) {
        settings.put(GROUP, group);
      } else if (settings.getOrDefault(GROUP, "").isBlank()) {
        settings.put(GROUP, ownGroup());
        tell("importing in the consumer group \"" + settings.get(GROUP) + "\"");
      }
      long count = runBridge(settings, options -> KafkaBridge.importing(to, topic, options));
      System.out.println(queue.text() + ": imported " + count + " from " + topic);
    }
  }

  /** Reads the host name from the kernel, because InetAddress would make a DNS query. */
  private String ownGroup() throws IOException {
    String host = Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    return "tandem:" + host + ":" + queue.realPath();
  }
}

package io.tandem.cli.kafka;

import io.tandem.cli.queue.QueueOpener;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.QueueStats.Kind;
import io.tandem.kafka.KafkaBridge;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "export",
    description = {
      "Send a queue's messages to a Kafka topic, until SIGTERM or Ctrl-C.",
      "A message leaves the queue only once Kafka has acknowledged it. If there is no queue, it"
          + " creates a FIFO, or with --group a topic."
    },
    footer = {
      "  tandem kafka export ticks --to ticks --bootstrap-server kafka1:9092",
      "  tandem kafka export jobs --to jobs --config client.properties"
    })
final class Export extends BridgeCommand {
  @Option(
      names = "--to",
      paramLabel = "KAFKA_TOPIC",
      required = true,
      description = "The topic in Kafka.")
  private String topic = "";

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description =
          "If the queue is a topic: the group to receive in; kafka.KAFKA_TOPIC by default.")
  private @Nullable String group;

  @Override
  String topic() {
    return topic;
  }

  @Override
  void bridge(Map<String, String> settings) throws IOException, InterruptedException {
    boolean needsGroup = group == null && queue.kindOr(Kind.FIFO) == Kind.TOPIC;
    try (MessageReceiver from =
        QueueOpener.receiver(
            queue, needsGroup ? "kafka." + topic : group, QueueOptions.defaults())) {
      long count = runBridge(settings, options -> KafkaBridge.exporting(from, topic, options));
      System.out.println(queue.text() + ": exported " + count + " to " + topic);
    }
  }
}

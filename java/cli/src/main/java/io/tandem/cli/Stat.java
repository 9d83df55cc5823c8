package io.tandem.cli;

import static java.util.stream.Collectors.joining;

import io.tandem.ipc.QueueStats;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "stat",
    description = {
      "Show a queue's depth, bytes, totals, peers and recoveries.",
      "For a topic it adds each sender's fill and each group's lag, and names the slowest group."
    },
    footer = {"  tandem stat orders --watch", "  tandem stat orders --json | jq .messages"})
final class Stat extends QueueCommand {
  private static final long PERIOD_MILLIS = 1000;
  private static final String CLEAR_SCREEN = "\033[H\033[J";

  @Option(names = "--json", description = "Print one JSON object on one line.")
  private boolean json;

  @Option(names = "--watch", description = "Print again every second.")
  private boolean watch;

  @Override
  void run() throws IOException, InterruptedException {
    boolean redraws = watch && !json && Terminal.isTerminal(Terminal.OUTPUT);
    while (true) {
      QueueStats stats = Queues.stats(name);
      System.out.println((redraws ? CLEAR_SCREEN : "") + (json ? asJson(stats) : asText(stats)));
      if (!watch || System.out.checkError()) {
        return;
      }
      Thread.sleep(PERIOD_MILLIS);
      if (!json && !redraws) {
        System.out.println();
      }
    }
  }

  static String kindOf(QueueStats stats) {
    return stats.kind().name().toLowerCase(Locale.ROOT);
  }

  private Map<String, Object> fieldsOf(QueueStats stats) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("name", name);
    fields.put("kind", kindOf(stats));
    fields.put("messages", stats.messages());
    fields.put("bytes", stats.bytes());
    fields.put("capacity", stats.capacity());
    fields.put("max_message_length", stats.maxMessageLength());
    fields.put("sent", stats.sent());
    fields.put("received", stats.received());
    fields.put("peers", stats.peers());
    fields.put("recoveries", stats.recoveries());
    TopicReport.slowestOf(stats).ifPresent(group -> fields.put("slowest_group", group.name()));
    return fields;
  }

  private String asText(QueueStats stats) {
    String text =
        fieldsOf(stats).entrySet().stream()
            .map(field -> "%-20s%s".formatted(field.getKey(), field.getValue()))
            .collect(joining("\n"));
    return stats.kind() == QueueStats.Kind.TOPIC ? text + TopicReport.tablesOf(stats) : text;
  }

  private String asJson(QueueStats stats) {
    Map<String, Object> fields = fieldsOf(stats);
    if (stats.kind() == QueueStats.Kind.TOPIC) {
      fields.put("senders", TopicReport.sendersOf(stats));
      fields.put("groups", TopicReport.groupsOf(stats));
    }
    return Json.of(fields);
  }
}

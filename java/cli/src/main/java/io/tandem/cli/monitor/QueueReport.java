package io.tandem.cli.monitor;

import static java.util.stream.Collectors.joining;

import io.tandem.cli.text.Table;
import io.tandem.cli.text.TerminalText;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Holder;
import io.tandem.ipc.QueueStats.Kind;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/** What {@code stat} shows of a queue, as text or for JSON. */
final class QueueReport {
  private QueueReport() {}

  static String kindOf(QueueStats stats) {
    return stats.kind().name().toLowerCase(Locale.ROOT);
  }

  /** Returns the share of the capacity that is used. A topic is as full as its fullest sender. */
  static double fillOf(QueueStats stats) {
    long bytes =
        stats.senders().stream().mapToLong(QueueStats.Sender::bytes).max().orElse(stats.bytes());
    return (double) bytes / stats.capacity();
  }

  static String textOf(String name, QueueStats stats) {
    return fieldsOf(name, stats).entrySet().stream()
            .map(
                field ->
                    TerminalText.printable("%-20s%s".formatted(field.getKey(), field.getValue())))
            .collect(joining("\n"))
        + TopicReport.tablesOf(stats)
        + (stats.holders().isEmpty() ? "" : "\n\n" + holdersOf(stats));
  }

  static Map<String, Object> objectOf(String name, QueueStats stats) {
    Map<String, Object> fields = fieldsOf(name, stats);
    if (stats.kind() == Kind.TOPIC) {
      fields.put("senders", TopicReport.sendersOf(stats));
      fields.put("groups", TopicReport.groupsOf(stats));
    }
    fields.put("holders", stats.holders().stream().map(QueueReport::fieldsOf).toList());
    return fields;
  }

  /** New fields go last, since scripts may count lines. */
  private static Map<String, Object> fieldsOf(String name, QueueStats stats) {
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
    fields.put("in_flight", stats.inFlight());
    TopicReport.slowestOf(stats).ifPresent(group -> fields.put("slowest_group", group.name()));
    if (stats.partitions() > 1) {
      fields.put("partitions", stats.partitions());
    }
    return fields;
  }

  /** An unknown id is left out, since {@code kill 0} would signal the script's whole group. */
  private static Map<String, Object> fieldsOf(Holder holder) {
    Map<String, Object> fields = new LinkedHashMap<>();
    if (holder.processId() != 0) {
      fields.put("pid", holder.processId());
    }
    fields.put("alive", holder.isAlive());
    fields.put("messages", holder.messages());
    if (!holder.group().isEmpty()) {
      fields.put("group", holder.group());
    }
    return fields;
  }

  private static Table holdersOf(QueueStats stats) {
    Table table = new Table(Table.LEFT, Table.LEFT, 10, Table.LEFT);
    table.add("HOLDER_PID", "STATE", "IN_FLIGHT", stats.kind() == Kind.TOPIC ? "GROUP" : "");
    for (Holder holder : stats.holders()) {
      table.add(
          holder.processId() == 0 ? "unknown" : holder.processId(),
          holder.isAlive() ? "alive" : "dead",
          holder.messages(),
          holder.group());
    }
    return table;
  }
}

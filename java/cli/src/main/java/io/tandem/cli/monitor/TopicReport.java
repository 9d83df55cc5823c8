package io.tandem.cli.monitor;

import static io.tandem.cli.text.Units.formatSize;

import io.tandem.cli.text.Table;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Group;
import io.tandem.ipc.QueueStats.Sender;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What {@code stat} shows of a topic's senders and groups. */
final class TopicReport {
  private TopicReport() {}

  /** Returns the group that has the most unacknowledged bytes, if any group lags. */
  static Optional<Group> slowestOf(QueueStats stats) {
    return stats.groups().stream()
        .filter(group -> group.lag() > 0)
        .max(Comparator.comparingLong(Group::lagBytes));
  }

  /** Each table follows an empty line, and one with no rows is left out. */
  static String tablesOf(QueueStats stats) {
    Table senders = new Table(Table.LEFT, Table.LEFT, 10, 10, 4, 10, Table.LEFT);
    boolean isSplit = stats.partitions() > 1;
    senders.add("SENDER", "STATE", "MESSAGES", "USED", "FILL", "SENT", isSplit ? "PARTITION" : "");
    for (Sender sender : stats.senders()) {
      senders.add(
          sender.ring(),
          sender.isOpen() ? "open" : "closed",
          sender.messages(),
          formatSize(sender.bytes()),
          Math.round(100.0 * sender.bytes() / stats.capacity()) + "%",
          sender.sent(),
          isSplit ? sender.ring() % stats.partitions() : "");
    }
    Table groups = new Table(Table.LEFT, 9, 10, 10, 10);
    groups.add("GROUP", "RECEIVERS", "LAG", "KEEPS", "IN_FLIGHT");
    for (Group group : stats.groups()) {
      groups.add(
          group.name(),
          group.receivers(),
          group.lag(),
          formatSize(group.lagBytes()),
          group.inFlight());
    }
    return (stats.senders().isEmpty() ? "" : "\n\n" + senders)
        + (stats.groups().isEmpty() ? "" : "\n\n" + groups);
  }

  static List<Map<String, Object>> sendersOf(QueueStats stats) {
    return stats.senders().stream().map(TopicReport::fieldsOf).toList();
  }

  static List<Map<String, Object>> groupsOf(QueueStats stats) {
    return stats.groups().stream().map(TopicReport::fieldsOf).toList();
  }

  private static Map<String, Object> fieldsOf(Sender sender) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("ring", sender.ring());
    fields.put("open", sender.isOpen());
    fields.put("messages", sender.messages());
    fields.put("bytes", sender.bytes());
    fields.put("sent", sender.sent());
    return fields;
  }

  private static Map<String, Object> fieldsOf(Group group) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("name", group.name());
    fields.put("receivers", group.receivers());
    fields.put("lag", group.lag());
    fields.put("lag_bytes", group.lagBytes());
    fields.put("in_flight", group.inFlight());
    return fields;
  }
}

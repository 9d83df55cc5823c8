package io.tandem.cli.monitor;

import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Group;
import io.tandem.ipc.QueueStats.Sender;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/** Queues' statistics in Prometheus's text format. The names of metrics and labels never change. */
final class Prometheus {
  private final StringBuilder text = new StringBuilder();

  // Each map's keys are the labels of its samples.
  private final Map<String, Integer> up = new LinkedHashMap<>();
  private final Map<String, Integer> kinds = new LinkedHashMap<>();
  private final Map<String, QueueStats> queues = new LinkedHashMap<>();
  private final Map<String, Group> groups = new LinkedHashMap<>();
  private final Map<String, Sender> senders = new LinkedHashMap<>();

  private Prometheus() {}

  static String of(Snapshot snapshot) {
    Prometheus metrics = new Prometheus();
    snapshot.queues().forEach(metrics::add);
    snapshot.failures().keySet().forEach(name -> metrics.up.put(label("queue", name), 0));
    metrics.writeQueues();
    metrics.writeTopics();
    return metrics.text.toString();
  }

  private void add(String name, QueueStats stats) {
    String queue = label("queue", name);
    up.put(queue, 1);
    kinds.put(queue + "," + label("kind", QueueReport.kindOf(stats)), 1);
    queues.put(queue, stats);
    for (Group group : stats.groups()) {
      groups.put(queue + "," + label("group", group.name()), group);
    }
    for (Sender sender : stats.senders()) {
      senders.put(queue + "," + label("ring", Integer.toString(sender.ring())), sender);
    }
  }

  private void writeQueues() {
    write("queue_up", "1 if the queue could be read, or else 0.", up, value -> value);
    write("queue_info", "The kind of queue, as a label.", kinds, value -> value);
    write("queue_messages", "Messages that are waiting.", queues, QueueStats::messages);
    write(
        "queue_in_flight_messages",
        "Messages received but not yet acknowledged.",
        queues,
        QueueStats::inFlight);
    write("queue_used_bytes", "Capacity that messages use.", queues, QueueStats::bytes);
    write(
        "queue_capacity_bytes",
        "The capacity; in a topic, that of each sender.",
        queues,
        QueueStats::capacity);
    write(
        "queue_fill_ratio",
        "The share of the capacity in use; in a topic, by the fullest sender.",
        queues,
        QueueReport::fillOf);
    write(
        "queue_max_message_bytes",
        "The maximum message size.",
        queues,
        QueueStats::maxMessageLength);
    write("queue_sent_total", "Messages sent.", queues, QueueStats::sent);
    write(
        "queue_received_total", "Messages acknowledged or cleared.", queues, QueueStats::received);
    write("queue_peers", "Open handles, in all processes.", queues, QueueStats::peers);
    write(
        "queue_recoveries_total",
        "Times that messages were recovered from a process that died.",
        queues,
        QueueStats::recoveries);
  }

  private void writeTopics() {
    write("group_receivers", "Receivers that are open.", groups, Group::receivers);
    write(
        "group_lag_messages", "Messages that the group has not acknowledged.", groups, Group::lag);
    write(
        "group_lag_bytes",
        "Space used by the group's unacknowledged messages.",
        groups,
        Group::lagBytes);
    write(
        "group_in_flight_messages",
        "Messages that the group has received but not acknowledged.",
        groups,
        Group::inFlight);
    write("sender_open", "1 if a sender has the ring.", senders, ring -> ring.isOpen() ? 1 : 0);
    write(
        "sender_messages",
        "Messages that some group has not acknowledged.",
        senders,
        Sender::messages);
    write("sender_used_bytes", "Capacity that the sender's messages use.", senders, Sender::bytes);
    write("sender_sent_total", "Messages sent through the ring.", senders, Sender::sent);
  }

  /** The format requires a metric's samples to be adjacent. */
  private <T> void write(
      String suffix, String help, Map<String, T> subjects, Function<T, Number> value) {
    if (subjects.isEmpty()) {
      return;
    }
    String name = "tandem_" + suffix;
    String type = name.endsWith("_total") ? "counter" : "gauge";
    text.append("# HELP %s %s\n# TYPE %s %s\n".formatted(name, help, name, type));
    subjects.forEach(
        (labels, subject) ->
            text.append("%s{%s} %s\n".formatted(name, labels, value.apply(subject))));
  }

  private static String label(String name, String value) {
    String escaped = value.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
    return name + "=\"" + escaped + '"';
  }
}

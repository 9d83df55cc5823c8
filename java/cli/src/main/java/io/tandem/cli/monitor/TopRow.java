package io.tandem.cli.monitor;

import static io.tandem.cli.text.Units.formatCount;

import io.tandem.cli.text.TerminalText;
import io.tandem.ipc.QueueFormatException;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Group;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What {@code top} shows of a queue, or of a topic's group.
 *
 * @param load its messages plus those sent since the last snapshot; a short window shows the rows
 *     with the highest load
 */
record TopRow(Map<TopRow.Column, String> cells, long load, List<TopRow> groups) {
  enum Column {
    NAME("NAME"),
    KIND("KIND"),
    IN("IN/S"),
    OUT("OUT/S"),
    DEPTH("DEPTH"),
    IN_FLIGHT("IN_FLIGHT"),
    LAG("LAG"),
    FILL("FILL"),
    PEERS("PEERS");

    final String heading;

    Column(String heading) {
      this.heading = heading;
    }
  }

  private static final String NONE = "-";

  String cell(Column column) {
    return cells.getOrDefault(column, NONE);
  }

  /** Returns a row for each queue, by name, with the rates between two snapshots. */
  static List<TopRow> listOf(Snapshot before, Snapshot now) {
    double seconds = (now.nanoTime() - before.nanoTime()) / 1e9;
    List<TopRow> rows = new ArrayList<>();
    now.queues()
        .forEach(
            (name, stats) -> {
              QueueStats old = before.queues().get(name);
              // If the total went down, the queue was replaced by a new one with the same name.
              boolean hasRates = seconds > 0 && old != null && old.sent() <= stats.sent();
              rows.add(ofQueue(name, stats, hasRates ? old : null, seconds));
            });
    now.failures().forEach((name, failure) -> rows.add(ofFailure(name, failure)));
    rows.sort(Comparator.comparing(row -> row.cell(Column.NAME)));
    return rows;
  }

  private static TopRow ofQueue(
      String name, QueueStats stats, @Nullable QueueStats old, double seconds) {
    Map<Column, String> cells = cellsFor(name, QueueReport.kindOf(stats));
    long load = stats.messages() + stats.inFlight();
    if (old != null) {
      cells.put(Column.IN, rateOf(stats.sent() - old.sent(), seconds));
      cells.put(Column.OUT, rateOf(stats.received() - old.received(), seconds));
      load += stats.sent() - old.sent();
    }
    cells.put(Column.DEPTH, formatCount(stats.messages()));
    cells.put(Column.IN_FLIGHT, formatCount(stats.inFlight()));
    stats.groups().stream()
        .mapToLong(Group::lag)
        .max()
        .ifPresent(lag -> cells.put(Column.LAG, formatCount(lag)));
    cells.put(Column.FILL, Math.round(100 * QueueReport.fillOf(stats)) + "%");
    cells.put(Column.PEERS, formatCount(stats.peers()));
    List<TopRow> groups =
        stats.groups().stream().map(group -> ofGroup(group, stats, old, seconds)).toList();
    return new TopRow(cells, load, groups);
  }

  private static TopRow ofGroup(
      Group group, QueueStats topic, @Nullable QueueStats old, double seconds) {
    Map<Column, String> cells = cellsFor("  " + group.name(), "group");
    if (old != null) {
      long sent = topic.sent() - old.sent();
      old.groups().stream()
          .filter(was -> was.name().equals(group.name()))
          .forEach(was -> cells.put(Column.OUT, rateOf(sent + was.lag() - group.lag(), seconds)));
    }
    cells.put(Column.IN_FLIGHT, formatCount(group.inFlight()));
    cells.put(Column.LAG, formatCount(group.lag()));
    cells.put(Column.PEERS, formatCount(group.receivers()));
    return new TopRow(cells, group.lag(), List.of());
  }

  private static TopRow ofFailure(String name, Exception failure) {
    String kind = "error";
    if (failure instanceof AccessDeniedException) {
      kind = "denied";
    } else if (failure instanceof NoSuchFileException) {
      kind = "gone";
    } else if (failure instanceof QueueFormatException) {
      kind = "bad";
    }
    return new TopRow(cellsFor(name, kind), 0, List.of());
  }

  private static Map<Column, String> cellsFor(String name, String kind) {
    return new EnumMap<>(Map.of(Column.NAME, TerminalText.printable(name), Column.KIND, kind));
  }

  /** The counters are not read atomically, so a difference can be negative. */
  private static String rateOf(long messages, double seconds) {
    if (messages <= 0) {
      return "0";
    }
    long rate = Math.round(messages / seconds);
    return rate == 0 ? "<1" : formatCount(rate);
  }
}

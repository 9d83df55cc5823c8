package io.tandem.cli.monitor;

import io.tandem.cli.monitor.TopRow.Column;
import io.tandem.cli.text.Table;
import io.tandem.cli.text.Terminal.Size;
import io.tandem.cli.text.TerminalText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Fits the rows of {@code top} into a window. */
final class TopTable {
  /** The columns that a narrow window loses, first to last. */
  private static final List<Column> SPARE =
      List.of(
          Column.PEERS,
          Column.KIND,
          Column.FILL,
          Column.IN_FLIGHT,
          Column.LAG,
          Column.OUT,
          Column.IN);

  /** Names are shortened to this before any column is dropped. */
  private static final int NAME_CELLS = 14;

  /** The width of the widest count, so that columns do not move between frames. */
  private static final int COUNT_CELLS = 5;

  private TopTable() {}

  static List<String> linesOf(List<TopRow> queues, Size room) {
    List<TopRow> rows =
        queues.stream()
            .flatMap(queue -> Stream.concat(Stream.of(queue), queue.groups().stream()))
            .toList();
    List<String> footer = List.of();
    if (rows.size() >= room.rows()) {
      rows = busiest(queues, Math.max(room.rows() - 2, 0)); // less the heading and the footer
      int hidden = queues.size() - rows.size();
      footer =
          List.of(hidden == 0 ? "(no room for groups)" : "(no room for " + hidden + " less busy)");
    }
    return Stream.concat(fit(rows, room.columns()).lines(), footer.stream())
        .limit(room.rows())
        .toList();
  }

  /** The chosen queues keep their order, so that rows do not move between frames. */
  private static List<TopRow> busiest(List<TopRow> queues, int count) {
    List<TopRow> chosen = new ArrayList<>(queues);
    chosen.retainAll(
        queues.stream()
            .sorted(Comparator.comparingLong(TopRow::load).reversed())
            .limit(count)
            .toList());
    return chosen;
  }

  private static String fit(List<TopRow> rows, int width) {
    Set<Column> columns = EnumSet.allOf(Column.class);
    for (Column spare : SPARE) {
      if (tableOf(rows, columns, NAME_CELLS).width() > width) {
        columns.remove(spare);
      }
    }
    int least = Column.NAME.heading.length();
    int spareCells = Math.max(width - tableOf(rows, columns, least).width(), 0);
    return tableOf(rows, columns, least + spareCells).toString();
  }

  private static Table tableOf(List<TopRow> rows, Set<Column> columns, int nameCells) {
    Table table = new Table(columns.stream().mapToInt(TopTable::alignmentOf).toArray());
    table.add(columns.stream().map(column -> column.heading).toArray());
    for (TopRow row : rows) {
      Object[] cells = columns.stream().map(row::cell).toArray();
      cells[0] = TerminalText.shorten(row.cell(Column.NAME), nameCells);
      table.add(cells);
    }
    return table;
  }

  private static int alignmentOf(Column column) {
    return column == Column.NAME || column == Column.KIND ? Table.LEFT : COUNT_CELLS;
  }
}

package io.tandem.cli;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;

/** Rows of text in columns, each as wide as its widest cell. */
final class Table {
  static final int LEFT = -1;

  private final int[] columns;
  private final int[] widths;
  private final List<List<String>> rows = new ArrayList<>();

  /** Each column is {@link #LEFT}, or else the least width of one that is aligned to the right. */
  Table(int... columns) {
    this.columns = columns;
    widths = columns.clone();
  }

  void add(Object... cells) {
    List<String> row = Arrays.stream(cells).map(Object::toString).toList();
    Arrays.setAll(widths, column -> Math.max(widths[column], row.get(column).length()));
    rows.add(row);
  }

  @Override
  public String toString() {
    return rows.stream().map(this::lineOf).collect(joining("\n"));
  }

  private String lineOf(List<String> row) {
    StringJoiner line = new StringJoiner("  ");
    for (int column = 0; column < columns.length; column++) {
      String cell = row.get(column);
      String padding = " ".repeat(widths[column] - cell.length());
      line.add(columns[column] == LEFT ? cell + padding : padding + cell);
    }
    return line.toString();
  }
}

package io.tandem.cli.text;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;

/** Rows of text in columns, each as wide as its widest cell. */
public final class Table {
  public static final int LEFT = -1;

  private static final String GAP = "  ";

  private final int[] columns;
  private final int[] widths;
  private final List<List<String>> rows = new ArrayList<>();

  /** Each column is {@link #LEFT}, or else the least width of one that is aligned to the right. */
  public Table(int... columns) {
    this.columns = columns;
    widths = columns.clone();
  }

  public void add(Object... cells) {
    List<String> row =
        Arrays.stream(cells).map(Object::toString).map(TerminalText::printable).toList();
    Arrays.setAll(
        widths, column -> Math.max(widths[column], TerminalText.widthOf(row.get(column))));
    rows.add(row);
  }

  public int width() {
    return Arrays.stream(widths).sum() + GAP.length() * (widths.length - 1);
  }

  @Override
  public String toString() {
    return rows.stream().map(this::lineOf).collect(joining("\n"));
  }

  private String lineOf(List<String> row) {
    StringJoiner line = new StringJoiner(GAP);
    for (int column = 0; column < columns.length; column++) {
      String cell = row.get(column);
      String padding = " ".repeat(widths[column] - TerminalText.widthOf(cell));
      line.add(columns[column] == LEFT ? cell + padding : padding + cell);
    }
    return line.toString().stripTrailing();
  }
}

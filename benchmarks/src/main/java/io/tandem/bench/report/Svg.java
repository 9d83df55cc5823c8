package io.tandem.bench.report;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A picture that grows downwards: a title, rows, and notes, so that it can stand by itself. */
final class Svg {
  static final String OURS = "#2b7bba";
  static final String NEUTRAL = "#c4c4c4";

  private static final int MARGIN = 8;
  private static final int ROW_HEIGHT = 21;

  /** A generous mean width of a letter, as a share of the font's size. */
  private static final double LETTER_WIDTH = 0.53;

  private final StringBuilder body = new StringBuilder();
  private final int width;
  private int height = 4;

  Svg(int width, String title, String subtitle) {
    this.width = width;
    paragraph(title, 14, "font-weight=\"bold\"");
    paragraph(subtitle, 12, "fill=\"#555\"");
    height += MARGIN + 2;
  }

  /** Adds a row, whose label ends at {@code left}, where the shapes have their origin. */
  void row(int left, String label, String shapes, Object... values) {
    body.append("<g transform=\"translate(%d %d)\">".formatted(left, height))
        .append("<text x=\"-8\" y=\"12\" text-anchor=\"end\">%s</text>".formatted(escape(label)))
        .append(String.format(Locale.ROOT, shapes, values))
        .append("</g>\n");
    height += ROW_HEIGHT;
  }

  /** Ends it with the meanings of its labels, and with where it was measured. */
  String finish(List<Glossary.Entry> terms, boolean isSettled, String origin) {
    height += 2;
    terms.forEach(entry -> note(entry.term() + ": " + entry.meaning() + "."));
    if (!isSettled) {
      note(Report.UNSETTLED_NOTE);
    }
    height += 4;
    note(origin + ".");
    return """
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %1$d %2$d" width="%1$d" font-family="Arial, sans-serif" font-size="12" fill="#222">
        <rect width="%1$d" height="%2$d" fill="#fff"/>
        %3$s</svg>
        """
        .formatted(width, height + MARGIN, body);
  }

  private void note(String text) {
    paragraph(text, 10, "fill=\"#555\"");
  }

  private void paragraph(String text, int size, String style) {
    int letters = (int) ((width - 2 * MARGIN) / (LETTER_WIDTH * size));
    Matcher lines = Pattern.compile("(\\S.{0," + letters + "})(\\s|$)").matcher(text);
    while (lines.find()) {
      height += size + 3;
      body.append(
          "<text x=\"%d\" y=\"%d\" font-size=\"%d\" %s>%s</text>%n"
              .formatted(MARGIN, height, size, style, escape(lines.group(1))));
    }
  }

  static String escape(String text) {
    return text.replace("&", "&amp;").replace("<", "&lt;");
  }
}

package io.tandem.cli.text;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jline.utils.WCWidth;

/** Text as a terminal lays it out, in cells. */
public final class TerminalText {
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}]");
  private static final String CUT = "~";

  private TerminalText() {}

  /** Escapes control characters as JSON does. Paths and queue names can contain them. */
  public static String printable(String text) {
    return CONTROL
        .matcher(text)
        .replaceAll(
            found -> Matcher.quoteReplacement("\\u%04x".formatted((int) found.group().charAt(0))));
  }

  public static int widthOf(String text) {
    return text.codePoints().map(TerminalText::widthOf).sum();
  }

  private static int widthOf(int codePoint) {
    return codePoint < 0x80 ? 1 : WCWidth.wcwidth(codePoint); // ASCII need not load the tables
  }

  /** Cuts the end off text that is too wide. */
  public static String clip(String text, int width) {
    int end = 0;
    for (int used = 0; end < text.length(); end = text.offsetByCodePoints(end, 1)) {
      used += widthOf(text.codePointAt(end));
      if (used > width) {
        break;
      }
    }
    return text.substring(0, end);
  }

  /** Cuts the middle out of text that is too wide, since names often differ only at one end. */
  public static String shorten(String text, int width) {
    if (widthOf(text) <= width) {
      return text;
    }
    String start = clip(text, width / 2) + CUT;
    return start + reverse(clip(reverse(text), width - widthOf(start)));
  }

  private static String reverse(String text) {
    return new StringBuilder(text).reverse().toString();
  }
}

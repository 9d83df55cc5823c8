package io.tandem.cli.text;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Text as a terminal lays it out, in cells. */
public final class TerminalText {
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}]");
  private static final Pattern NO_CELL =
      Pattern.compile("[\\p{Mn}\\p{Me}\\p{Cf}\\x{1160}-\\x{11FF}]");

  /** The main blocks of East Asian scripts and emoji. Java has no table of widths. */
  private static final Pattern TWO_CELLS =
      Pattern.compile(
          "[\\x{1100}-\\x{115F}\\x{2E80}-\\x{303E}\\x{3041}-\\x{A4CF}\\x{AC00}-\\x{D7A3}"
              + "\\x{F900}-\\x{FAFF}\\x{FE30}-\\x{FE6F}\\x{FF01}-\\x{FF60}\\x{FFE0}-\\x{FFE6}"
              + "\\x{1F300}-\\x{1F64F}\\x{1F680}-\\x{1F6FF}\\x{1F900}-\\x{1FAFF}"
              + "\\x{20000}-\\x{3FFFD}]");

  private static final String CUT = "~";

  private TerminalText() {}

  /** Escapes control characters as JSON does. A path may have any, and a name those past ASCII. */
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
    if (codePoint < 0x300) {
      return 1;
    }
    String character = Character.toString(codePoint);
    if (NO_CELL.matcher(character).matches()) {
      return 0;
    }
    return TWO_CELLS.matcher(character).matches() ? 2 : 1;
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

package io.tandem.cli;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Sizes, times and modes, as people write them. */
final class Units {
  private static final String PREFIXES = "KMGT";
  private static final Pattern SIZE = Pattern.compile("(\\d+(?:\\.\\d+)?) ?(?:([KMGT])I?)?B?");
  private static final Pattern TIME = Pattern.compile("(\\d+(?:\\.\\d+)?) ?(us|ms|s|m|h|)");
  private static final Map<String, Long> NANOS =
      Map.of(
          "us",
          1_000L,
          "ms",
          1_000_000L,
          "s",
          1_000_000_000L,
          "",
          1_000_000_000L,
          "m",
          60_000_000_000L,
          "h",
          3_600_000_000_000L);

  static final class Size implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      Matcher parts =
          match(
              SIZE,
              text.toUpperCase(Locale.ROOT),
              "'" + text + "' is not a size, such as 4096, 512K or 64M");
      int power = parts.group(2) == null ? 0 : PREFIXES.indexOf(parts.group(2)) + 1;
      return scale(parts.group(1), 1L << (10 * power));
    }
  }

  static final class Time implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      Matcher parts = match(TIME, text, "'" + text + "' is not a time, such as 500ms, 2s or 1m");
      return Duration.ofNanos(scale(parts.group(1), NANOS.getOrDefault(parts.group(2), 0L)));
    }
  }

  static final class Mode implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      match(
          Pattern.compile("0?[0-7]{3}"), text, "'" + text + "' is not an octal mode, such as 0660");
      return Integer.parseInt(text, 8);
    }
  }

  private Units() {}

  private static Matcher match(Pattern pattern, String text, String complaint) {
    Matcher parts = pattern.matcher(text);
    if (!parts.matches()) {
      throw new TypeConversionException(complaint);
    }
    return parts;
  }

  private static long scale(String number, long unit) {
    return new BigDecimal(number)
        .multiply(BigDecimal.valueOf(unit))
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }

  static String formatSize(long bytes) {
    int power = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, PREFIXES.length());
    if (power == 0) {
      return bytes + " B";
    }
    String number = String.format(Locale.ROOT, "%.1f", (double) bytes / (1L << (10 * power)));
    return number.replace(".0", "") + " " + PREFIXES.charAt(power - 1) + "iB";
  }
}

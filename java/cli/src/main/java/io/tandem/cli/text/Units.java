package io.tandem.cli.text;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Sizes, times, counts and modes, as people write them. */
public final class Units {
  private static final String PREFIXES = "KMGT";
  private static final Pattern SIZE = Pattern.compile("(\\d+(?:\\.\\d+)?) ?(?:([KMGT])I?)?B?");
  private static final Pattern TIME_PART = Pattern.compile("(\\d*\\.?\\d+) *(\\p{L}*) *");
  private static final Map<String, ChronoUnit> TIME_UNITS =
      Map.of(
          "ns|nsecs?|nanos?|nanoseconds?", ChronoUnit.NANOS,
          "[u\u00b5\u03bc]s|usecs?|micros?|microseconds?", ChronoUnit.MICROS,
          "ms|msecs?|millis?|milliseconds?", ChronoUnit.MILLIS,
          "|s|secs?|seconds?", ChronoUnit.SECONDS,
          "m|mins?|minutes?", ChronoUnit.MINUTES,
          "h|hrs?|hours?", ChronoUnit.HOURS,
          "d|days?", ChronoUnit.DAYS);

  public static final class Size implements ITypeConverter<Long> {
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

  /** A number of seconds, or numbers with units, from the largest down. */
  public static final class Time implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      TypeConversionException refusal =
          new TypeConversionException("'" + text + "' is not a time, such as 500ms, 2s or 1m30s");
      String words = text.strip().toLowerCase(Locale.ROOT);
      Matcher part = TIME_PART.matcher(words);
      ChronoUnit previous = ChronoUnit.FOREVER;
      long nanos = 0;
      do {
        // Only a lone number may omit its unit, since "1h30" is ambiguous.
        if (!part.lookingAt() || (part.group(2).isEmpty() && !part.group().equals(words))) {
          throw refusal;
        }
        ChronoUnit unit = unitOf(part.group(2)).orElseThrow(() -> refusal);
        if (unit.getDuration().compareTo(previous.getDuration()) >= 0) {
          throw refusal;
        }
        previous = unit;
        nanos +=
            Math.min(scale(part.group(1), unit.getDuration().toNanos()), Long.MAX_VALUE - nanos);
        part.region(part.end(), words.length());
      } while (part.regionStart() < words.length());
      return Duration.ofNanos(nanos);
    }

    private static Optional<ChronoUnit> unitOf(String word) {
      return TIME_UNITS.entrySet().stream()
          .filter(spellings -> word.matches(spellings.getKey()))
          .map(Map.Entry::getValue)
          .findFirst();
    }
  }

  public static final class Count implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      long count;
      try {
        count = Long.parseLong(text);
      } catch (NumberFormatException e) {
        throw new TypeConversionException("'" + text + "' is not a whole number, such as 1000");
      }
      if (count < 0) {
        throw new TypeConversionException("a count of " + count + " is negative");
      }
      return count;
    }
  }

  public static final class Mode implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      match(
          Pattern.compile("0?[0-7]{3}"), text, "'" + text + "' is not an octal mode, such as 0660");
      return Integer.parseInt(text, 8);
    }
  }

  private Units() {}

  private static Matcher match(Pattern pattern, String text, String problem) {
    Matcher parts = pattern.matcher(text);
    if (!parts.matches()) {
      throw new TypeConversionException(problem);
    }
    return parts;
  }

  private static long scale(String number, long unit) {
    return new BigDecimal(number)
        .multiply(BigDecimal.valueOf(unit))
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }

  public static String plural(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  /** Returns at most five characters: the count itself, or its first three digits, as in 1.23M. */
  public static String formatCount(long count) {
    if (count < 100_000) {
      return Long.toString(count);
    }
    BigDecimal rounded = new BigDecimal(count, new MathContext(3));
    int power = (rounded.precision() - rounded.scale() - 1) / 3;
    return rounded.scaleByPowerOfTen(-3 * power).toPlainString() + "kMGTPE".charAt(power - 1);
  }

  public static String formatSize(long bytes) {
    int power = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, PREFIXES.length());
    if (power == 0) {
      return bytes + " B";
    }
    String number = String.format(Locale.ROOT, "%.1f", (double) bytes / (1L << (10 * power)));
    return number.replace(".0", "") + " " + PREFIXES.charAt(power - 1) + "iB";
  }
}

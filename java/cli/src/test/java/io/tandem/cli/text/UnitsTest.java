package io.tandem.cli.text;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

class UnitsTest {
  @ParameterizedTest
  @CsvSource({
    "0, PT0S",
    "2, PT2S",
    "1.5, PT1.5S",
    ".5s, PT0.5S",
    "250us, PT0.00025S",
    "250µs, PT0.00025S",
    "500ms, PT0.5S",
    "2sec, PT2S",
    "' 2 Seconds ', PT2S",
    "1min, PT1M",
    "1m30s, PT90S",
    "1h 2m 3s 4ms, PT1H2M3.004S",
    "1d, PT24H",
    "99999999999999999999d1s, PT2562047H47M16.854775807S"
  })
  void aTimeIsReadAsPeopleWriteIt(String text, Duration expected) {
    assertEquals(expected, new Units.Time().convert(text));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "s", "-1s", "1h30", "1 000", "1,5s", "1:30", "1s1s", "1s1m", "1month"})
  void aDoubtfulTimeIsRefused(String text) {
    assertThrows(TypeConversionException.class, () -> new Units.Time().convert(text));
  }

  @ParameterizedTest
  @CsvSource({
    "99999, 99999",
    "100000, 100k",
    "999999, 1.00M",
    "12345678, 12.3M",
    "9223372036854775807, 9.22E"
  })
  void aCountTakesAtMostFiveCharacters(long count, String expected) {
    assertEquals(expected, Units.formatCount(count));
  }
}

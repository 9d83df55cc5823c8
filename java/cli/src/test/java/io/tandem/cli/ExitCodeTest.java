package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Users' scripts depend on these numbers, while the other tests know the codes only by name. */
class ExitCodeTest {
  @ParameterizedTest
  @CsvSource({
    "FAILED, 1",
    "USAGE, 2",
    "NOT_FOUND, 3",
    "EXISTS, 4",
    "DENIED, 5",
    "BAD_FILE, 6",
    "BUSY, 7",
    "TOO_LONG, 8",
    "UNSUPPORTED, 9",
    "FULL, 10"
  })
  void aCodeKeepsItsDocumentedNumber(ExitCode code, int number) {
    assertEquals(number, code.number);
  }
}

package io.tandem.deque;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TuningTest {
  @TempDir Path folder;
  private final Properties overrides = new Properties();

  private Tuning load(String text) throws IOException {
    return Tuning.load(Files.writeString(folder.resolve("tandem.properties"), text), overrides);
  }

  @Test
  void anEmptyFileLeavesTheDefaults() throws IOException {
    assertEquals(Tuning.DEFAULT, load(""));
  }

  @Test
  void aFileSavedOnWindowsIsReadAndSystemPropertiesWin() throws IOException {
    overrides.setProperty("tandem.deque.backoff.max.ns", "900");
    String text =
        "\uFEFFtandem.deque.engine = wide \r\ntandem.deque.backoff.min.ns=100\r\ntandem.deque.backoff.max.ns=200\r\n";
    assertEquals(new Tuning(Engine.WIDE, 100, 900), load(text));
  }

  @Test
  void aFileInUtf16IsRefusedWithTheCause() throws IOException {
    Path utf16 =
        Files.writeString(
            folder.resolve("utf16"), "tandem.deque.engine=wide", StandardCharsets.UTF_16);
    Exception refusal =
        assertThrows(IllegalArgumentException.class, () -> Tuning.load(utf16, overrides));
    assertTrue(refusal.getMessage().contains("not in UTF-8"), refusal.getMessage());
  }

  @ParameterizedTest
  @CsvSource({
    "tandem.deque.engine, TURBO",
    "tandem.deque.backoff.min.ns, 0",
    "tandem.deque.backoff.min.ns, 4us",
    "tandem.deque.backoff.min.ns, 99999999999",
    "tandem.deque.backoff.max.ns, 5",
    "tandem.deque.engin, JAVA"
  })
  void aBadSettingIsRefusedByItsKeyAndFile(String key, String value) {
    String message =
        assertThrows(IllegalArgumentException.class, () -> load(key + "=" + value)).getMessage();
    assertTrue(message.contains(key + " in " + folder), message);
  }
}

package io.tandem.cli.kafka;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfigFileTest {
  private static final String TEXT =
      "bootstrap.servers=a:1\n\n# a comment\nkey : café\njaas=Module required \\\n    password=\"a#b=c\";\n";
  private static final Map<String, String> SETTINGS =
      Map.of(
          "bootstrap.servers", "a:1", "key", "café", "jaas", "Module required password=\"a#b=c\";");

  @TempDir Path folder;

  private Map<String, String> read(byte[] bytes) throws IOException {
    return ConfigFile.read(Files.write(folder.resolve("client.properties"), bytes));
  }

  @Test
  void lineEndingsAndAByteOrderMarkMakeNoDifference() throws IOException {
    for (String end : List.of("\n", "\r\n", "\r")) {
      String text = TEXT.replace("\n", end);
      assertEquals(SETTINGS, read(text.getBytes(UTF_8)));
      assertEquals(SETTINGS, read(("\ufeff" + text.strip()).getBytes(UTF_8)));
    }
  }

  @Test
  void anotherEncodingIsRefusedWithTheCause() {
    for (byte[] bytes :
        List.of(
            TEXT.getBytes(ISO_8859_1),
            ("\ufeff" + TEXT).getBytes(UTF_16LE),
            ("\ufeff" + TEXT).getBytes(UTF_16BE),
            "key=value".getBytes(UTF_16LE))) {
      String message = assertThrows(IllegalArgumentException.class, () -> read(bytes)).getMessage();
      assertTrue(message.contains("not UTF-8"), message);
    }
  }

  @Test
  void anEscapedSpaceDoesNotSwallowTheNextLine() throws IOException {
    assertEquals(Map.of("a", "b ", "c", "d"), read("a=b\\ \nc=d\n".getBytes(UTF_8)));
  }

  @Test
  void aFileThatCannotBeReadIsNamedAndNotQuoted() {
    for (String text : List.of("password=sesame\\users", "sesame\0")) {
      String problem =
          assertThrows(IllegalArgumentException.class, () -> read(text.getBytes(UTF_8)))
              .getMessage();
      assertTrue(problem.contains("client.properties"), problem);
      assertFalse(problem.contains("sesame"), problem);
    }
    assertThrows(NoSuchFileException.class, () -> ConfigFile.read(folder.resolve("missing")));
    assertThrows(IOException.class, () -> ConfigFile.read(folder));
    assertThrows(IllegalArgumentException.class, () -> ConfigFile.read(Path.of("/dev/zero")));
  }
}

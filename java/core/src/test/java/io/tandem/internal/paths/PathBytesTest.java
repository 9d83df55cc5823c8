package io.tandem.internal.paths;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class PathBytesTest {
  @Test
  void plainBytesGiveWhatTheirTextWould() {
    for (String text : List.of("/", "//", "/tmp/", "a", ".", "../a//b/", "/a/./../b%41 ?#")) {
      Path path = PathBytes.toPath((text + "\0more").getBytes(ISO_8859_1), 0);
      assertEquals(Path.of(text), path);
      assertEquals(path.toAbsolutePath().toString(), new String(PathBytes.of(path), ISO_8859_1));
    }
  }

  @Test
  void everyByteComesBack() {
    for (char letter = 1; letter < 256; letter++) {
      String text = "/no" + letter + "such";
      Path path = PathBytes.toPath(text.getBytes(ISO_8859_1), 0);
      assertEquals(text, new String(PathBytes.of(path), ISO_8859_1));
    }
  }
}

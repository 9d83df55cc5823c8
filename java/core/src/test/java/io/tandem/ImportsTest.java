package io.tandem;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A package may use only itself and the layers below its own. */
class ImportsTest {
  private static final List<Set<String>> LAYERS =
      List.of(
          Set.of("internal"),
          Set.of("atomic"),
          Set.of("deque", "reclaim"),
          Set.of("ipc", "collection", "realtime"),
          Set.of("cli"));

  private static final Pattern COMMENT = Pattern.compile("(?s)/\\*.*?\\*/|//[^\n]*");
  private static final Pattern PACKAGE = Pattern.compile("\\bio\\.tandem\\.([a-z]+)");

  @Test
  void importsRunOneWay() throws IOException {
    for (String module : List.of("core", "cli")) {
      Path top = Path.of(System.getProperty("tandem.root"), "java", module, "src/main/java/io");
      try (Stream<Path> tree = Files.walk(top)) {
        List<Path> sources = tree.filter(file -> file.toString().endsWith(".java")).toList();
        assertTrue(sources.size() > 10, top + " has no sources");
        for (Path source : sources) {
          assertEquals(List.of(), forbiddenIn(Files.readString(source)), source.toString());
        }
      }
    }
  }

  @Test
  void aUseUpwardOrSidewaysIsFoundEvenWithNoImport() {
    String source =
        """
        package io.tandem.deque;
        import io.tandem.atomic.Cpu;
        import static io.tandem.ipc.Fifo.open;
        /** {@link io.tandem.cli.Tandem} */
        class Sample { io.tandem.reclaim.Guard guard; }
        """;
    assertEquals(List.of("ipc", "reclaim"), forbiddenIn(source));
  }

  /** The first package that a file names is its own. */
  private static List<String> forbiddenIn(String source) {
    String code = COMMENT.matcher(source).replaceAll("");
    List<String> named = PACKAGE.matcher(code).results().map(found -> found.group(1)).toList();
    String own = named.get(0);
    int ownLayer = layerOf(own);
    return named.stream().filter(used -> !used.equals(own) && layerOf(used) >= ownLayer).toList();
  }

  private static int layerOf(String name) {
    return IntStream.range(0, LAYERS.size())
        .filter(layer -> LAYERS.get(layer).contains(name))
        .findFirst()
        .orElseThrow(() -> new AssertionError("give the package " + name + " a layer"));
  }
}

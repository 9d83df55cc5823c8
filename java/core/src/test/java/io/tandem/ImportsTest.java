package io.tandem;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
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

/** A Java package, or a C folder, may use only itself and the layers below its own. */
class ImportsTest {
  private static final List<Set<String>> JAVA_LAYERS =
      List.of(
          Set.of("internal.paths"),
          Set.of("internal.jni", "internal.tuning", "internal.views"),
          Set.of("internal.foreign"),
          Set.of("internal.memory", "internal.threads"),
          Set.of(
              "internal.bindings",
              "internal.futex",
              "internal.messages",
              "internal.nodes",
              "internal.queue"),
          Set.of("atomic", "deque", "reclaim", "internal.turns", "internal.waiting"),
          Set.of("internal.records"),
          Set.of("internal.fifo", "internal.ring", "internal.topic"),
          Set.of("internal.skiplist", "internal.table"),
          Set.of("ipc", "collection", "realtime"),
          Set.of("kafka"),
          Set.of("cli"));

  /** Exported types that the machinery is handed. They use nothing, so any layer may use them. */
  private static final Set<String> VOCABULARY =
      Set.of(
          "atomic.MemoryOrder",
          "collection.EntryConsumer",
          "ipc.BatchHandler",
          "ipc.DeadLetterException",
          "ipc.InPlaceHandler",
          "ipc.InPlaceWriter",
          "ipc.Message",
          "ipc.MessageHandler",
          "ipc.QueueStats",
          "ipc.RelayHandler");

  /** "tandem" is the public headers. */
  private static final List<Set<String>> C_LAYERS =
      List.of(
          Set.of("arch"),
          Set.of("tandem"),
          Set.of("atomic", "os"),
          Set.of("deque", "queue", "realtime"),
          Set.of("fifo", "ring", "hosted_deque"),
          Set.of("topic"),
          Set.of("admin"),
          Set.of("jni"));

  private static final int MOST_CLASSES_IN_AN_INTERNAL_PACKAGE = 12;

  private static final Path ROOT = Path.of(System.getProperty("tandem.root"));
  private static final Path CORE = ROOT.resolve("java/core/src/main/java/io/tandem");
  private static final Pattern COMMENT = Pattern.compile("(?s)/\\*.*?\\*/|//[^\n]*");
  private static final Pattern PACKAGE_AND_TYPE =
      Pattern.compile("\\bio\\.tandem\\.((?:internal\\.)?[a-z]+)(?:\\.([A-Z]\\w*))?");
  private static final Pattern INCLUDE = Pattern.compile("#include [\"<]([a-z_]+)/");

  @Test
  void importsRunOneWay() throws IOException {
    for (Path top : List.of(CORE, ROOT.resolve("java/cli/src/main/java/io"))) {
      for (Path source : filesIn(top, ".+\\.java")) {
        assertEquals(List.of(), forbiddenInJava(Files.readString(source)), source.toString());
      }
    }
  }

  @Test
  void theVocabularyUsesNothingButItself() throws IOException {
    for (String type : VOCABULARY) {
      Path source = CORE.resolve(type.replace('.', '/') + ".java");
      String code = withoutComments(Files.readString(source));
      assertEquals(1, PACKAGE_AND_TYPE.matcher(code).results().count(), type);
      for (Path sibling : filesIn(source.getParent(), "[A-Z].+\\.java")) {
        String name = sibling.getFileName().toString().replace(".java", "");
        boolean isUsed = Pattern.compile("\\b" + name + "\\b").matcher(code).find();
        String qualified = source.getParent().getFileName() + "." + name;
        assertTrue(!isUsed || VOCABULARY.contains(qualified), type + " uses " + name);
      }
    }
  }

  @Test
  void includesRunOneWay() throws IOException {
    for (String top : List.of("native/src", "native/include", "native/jni")) {
      for (Path source : filesIn(ROOT.resolve(top), ".+\\.[ch]")) {
        String folder = source.getParent().getFileName().toString();
        assertEquals(List.of(), forbiddenInC(folder, Files.readString(source)), source.toString());
      }
    }
  }

  @Test
  void internalPackagesStaySmall() throws IOException {
    filesIn(CORE.resolve("internal"), "[A-Z].+\\.java").stream()
        .collect(groupingBy(Path::getParent, counting()))
        .forEach(
            (folder, classes) ->
                assertTrue(classes <= MOST_CLASSES_IN_AN_INTERNAL_PACKAGE, "split " + folder));
  }

  @Test
  void aUseUpwardOrSidewaysIsFoundEvenWithNoImport() {
    String source =
        """
        package io.tandem.internal.fifo;
        import io.tandem.internal.queue.QueueHandle;
        import io.tandem.ipc.MessageHandler;
        import static io.tandem.ipc.Fifo.open;
        /** {@link io.tandem.cli.Tandem} */
        class Sample { io.tandem.internal.ring.RingReader reader; }
        """;
    assertEquals(List.of("ipc", "internal.ring"), forbiddenInJava(source));
  }

  @Test
  void anIncludeUpwardIsFound() {
    String source =
        """
        #include <sys/mman.h>
        #include "arch/x86.h"
        #include <tandem/atomic.h>
        #include "os/kernel.h"
        """;
    assertEquals(List.of("tandem", "os"), forbiddenInC("arch", source));
  }

  private static List<Path> filesIn(Path top, String name) throws IOException {
    try (Stream<Path> tree = Files.walk(top)) {
      List<Path> files = tree.filter(file -> file.getFileName().toString().matches(name)).toList();
      assertTrue(files.size() > 1, top + " has no sources");
      return files;
    }
  }

  /** The first package that a file names is its own. */
  private static List<String> forbiddenInJava(String source) {
    List<String> named =
        PACKAGE_AND_TYPE
            .matcher(withoutComments(source))
            .results()
            .filter(found -> !VOCABULARY.contains(found.group(1) + "." + found.group(2)))
            .map(found -> found.group(1))
            .toList();
    return forbidden(JAVA_LAYERS, named.get(0), named.stream());
  }

  private static List<String> forbiddenInC(String folder, String source) {
    Stream<String> named =
        INCLUDE
            .matcher(source)
            .results()
            .map(found -> found.group(1))
            .filter(used -> C_LAYERS.stream().anyMatch(layer -> layer.contains(used)));
    return forbidden(C_LAYERS, folder, named);
  }

  private static List<String> forbidden(
      List<Set<String>> layers, String own, Stream<String> named) {
    int ownLayer = layerOf(layers, own);
    return named.filter(used -> !used.equals(own) && layerOf(layers, used) >= ownLayer).toList();
  }

  private static int layerOf(List<Set<String>> layers, String name) {
    return IntStream.range(0, layers.size())
        .filter(layer -> layers.get(layer).contains(name))
        .findFirst()
        .orElseThrow(() -> new AssertionError("give " + name + " a layer"));
  }

  private static String withoutComments(String source) {
    return COMMENT.matcher(source).replaceAll("");
  }
}

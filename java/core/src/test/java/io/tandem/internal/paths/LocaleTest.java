package io.tandem.internal.paths;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.Binding;
import io.tandem.atomic.NativeMemory;
import io.tandem.deque.LongDeque;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** A folder whose name, with a letter in Latin-1, is text in neither locale. */
@Tag("processes")
@Tag("slow")
@ParameterizedClass
@ValueSource(strings = {"C", "C.UTF-8"})
class LocaleTest {
  private static final String ADVICE = "LC_ALL";

  @Parameter String locale;
  Path parent;
  Path odd;

  @BeforeEach
  void makeFolder(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    parent = folder;
    odd = Files.createDirectory(Path.of(URI.create(folder.toUri() + "caf%C3%A9%20%25+%E9")));
  }

  /** Only a shell can put such bytes in a command. The script finds the folder in $odd. */
  private String run(String script, Class<?> main) throws Exception {
    String prelude = "odd=$(echo \"$0\"/caf*); java=$1; shift; export LC_ALL=" + locale + "; ";
    List<String> command = new ArrayList<>(List.of("sh", "-c", prelude + script + " \"$@\""));
    command.add(parent.toString());
    command.addAll(Child.java(main, "-Dparent=" + parent));
    return Child.run(command);
  }

  private static List<Path> filesIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.sorted().toList();
    }
  }

  @Test
  void everyPathReachesItsOwnFileOrIsRefused() throws Exception {
    run("cd \"$odd\"; TANDEM_DIR=$odd exec \"$java\"", Opener.class);
    assertEquals(List.of(odd), filesIn(parent));
    assertEquals(
        Stream.of("fifo", "mapped", "named", "ring", "topic").map(odd::resolve).toList(),
        filesIn(odd));
  }

  @Test
  void aHomeThatIsNotTextLeavesTheDefaultTuningAndSaysWhy() throws Exception {
    String output = run("XDG_CONFIG_HOME= exec 2>&1 \"$java\" \"-Duser.home=$odd\"", Tuned.class);
    assertTrue(output.contains(ADVICE) && output.endsWith("JAVA"), output);
  }

  @Test
  void aSettingThatHasLostItsBytesIsRefusedByCause() throws Exception {
    for (String property : List.of("tandem.library", "tandem.tmpdir")) {
      String reason = run("exec \"$java\" \"-D" + property + "=$odd\"", Loader.class);
      assertTrue(reason.contains(ADVICE), reason);
    }
    for (String script :
        List.of("exec \"$java\" \"-Dtandem.config=$odd\"", "TANDEM_CONFIG=$odd exec \"$java\"")) {
      String reason = run(script, Tuned.class);
      assertTrue(reason.contains(ADVICE), reason);
    }
  }

  static final class Opener {
    private Opener() {}

    public static void main(String[] args) throws IOException {
      Path odd = filesIn(Path.of(System.getProperty("parent"))).get(0);
      QueueOptions small = QueueOptions.defaults().withCapacity(64);
      Fifo.open(odd.resolve("fifo"), small).close();
      Ring.openSender(odd.resolve("ring"), small).close();
      Topic.openSender(odd.resolve("topic"), small).close();
      NativeMemory.map(odd.resolve("mapped"), 8).close();
      Fifo.open("named", small).close();
      for (Executable call :
          List.<Executable>of(() -> Fifo.open(Path.of("relative"), small), Queues::directory)) {
        String reason = assertThrows(IllegalArgumentException.class, call).getMessage();
        assertTrue(reason.contains(ADVICE), reason);
      }
    }
  }

  static final class Tuned {
    private Tuned() {}

    public static void main(String[] args) {
      try (LongDeque deque = LongDeque.create(1)) {
        System.out.println(deque.engine());
      } catch (IllegalArgumentException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  static final class Loader {
    private Loader() {}

    public static void main(String[] args) {
      System.out.println(Binding.JNI.unsupportedReason().orElse("loaded"));
    }
  }
}

package io.tandem.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Runs bin/tandem from scripts, as a user would, in a folder of the test's. */
abstract class Shell {
  record Result(int status, String out, String err) {}

  @TempDir Path folder;
  @TempDir private Path captured;
  Path queues;

  @BeforeEach
  void nameQueueFolder() {
    queues = folder.resolve("queues");
  }

  /** timeout kills the script's whole process group, so nothing is left behind. */
  Result run(String script) throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder(
                "timeout",
                "-s",
                "KILL",
                "100",
                "bash",
                "-euo",
                "pipefail",
                "-c",
                "trap 'kill $(jobs -p) 2>/dev/null || true' EXIT; " + script)
            .directory(folder.toFile())
            .redirectInput(new File("/dev/null"))
            .redirectOutput(captured.resolve("out").toFile())
            .redirectError(captured.resolve("err").toFile());
    builder.environment().put("TANDEM_DIR", queues.toString());
    builder.environment().put("LC_ALL", "C");
    builder
        .environment()
        .merge("PATH", System.getProperty("tandem.root") + "/bin", (old, bin) -> bin + ":" + old);
    int status = builder.start().waitFor();
    return new Result(status, read("out"), read("err"));
  }

  private String read(String name) throws Exception {
    return new String(Files.readAllBytes(captured.resolve(name)), UTF_8);
  }

  /** Returns the output of a script that must succeed. */
  String output(String script) throws Exception {
    Result result = run(script);
    assertEquals(0, result.status(), result.err());
    return result.out();
  }

  void assertFails(String script, ExitCode code, String words) throws Exception {
    Result result = run(script);
    assertEquals(code.number, result.status(), result.err());
    assertTrue(result.err().startsWith("tandem: ") && result.err().contains(words), result.err());
    assertFalse(result.err().contains("\tat ") || result.err().contains("Exception"), result.err());
    assertEquals("", result.out());
  }

  static void assertContains(String text, String... parts) {
    for (String part : parts) {
      assertTrue(text.contains(part), () -> part + " is not in " + text);
    }
  }
}

package io.tandem.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Topic;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Runs bin/tandem from scripts, as a user would, in a folder of the test's. */
abstract class Shell {
  record Result(int status, String out, String err) {}

  static final String LAUNCHER = System.getProperty("tandem.root") + "/bin/tandem";
  static final QueueOptions SMALL = QueueOptions.defaults().withCapacity(1024);

  /** A script that installs the command in the test's folder, without Kafka's client. */
  static final String INSTALL =
      """
      root=$(dirname "$(command -v tandem)")/..
      install -D "$root/bin/tandem" bin/tandem
      install -D "$root/java/cli/target/tandem-cli.jar" lib/tandem-cli.jar
      """;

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
    // script(1) runs its command through $SHELL, and shells differ in whether they outlive Ctrl-C.
    builder.environment().put("SHELL", "/bin/bash");
    builder
        .environment()
        .merge("PATH", System.getProperty("tandem.root") + "/bin", (old, bin) -> bin + ":" + old);
    int status = builder.start().waitFor();
    return new Result(status, read("out"), read("err"));
  }

  /** Runs a command in this process, which is far quicker. It has no TANDEM_DIR, so give paths. */
  Result call(Object... words) {
    PrintStream realOut = System.out;
    PrintStream realErr = System.err;
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    System.setOut(new PrintStream(out, true, UTF_8));
    System.setErr(new PrintStream(err, true, UTF_8));
    try {
      int status = Tandem.execute(Stream.of(words).map(Object::toString).toArray(String[]::new));
      return new Result(status, out.toString(UTF_8), err.toString(UTF_8));
    } finally {
      System.setOut(realOut);
      System.setErr(realErr);
    }
  }

  /**
   * Calls a command line in this process. It is split at spaces, and "queues/" is made absolute.
   */
  Result callLine(String line) throws IOException {
    Files.createDirectories(queues);
    return call(
        Stream.of(line.split(" +")).map(word -> word.replace("queues/", queues + "/")).toArray());
  }

  /** Calls command lines that must succeed, to set a test up without starting a JVM for each. */
  void setUp(String... lines) throws IOException {
    for (String line : lines) {
      Result result = callLine(line);
      assertEquals(0, result.status(), result.err());
    }
  }

  /** Returns the output of a command in this process that must succeed, and say nothing else. */
  String printed(Object... words) {
    Result result = call(words);
    assertEquals(new Result(0, result.out(), ""), result);
    return result.out();
  }

  /** Creates a FIFO of 1 KiB, which holds 16 short messages. */
  Path fifo(String name, String... messages) throws IOException {
    Path file = Files.createDirectories(queues).resolve(name);
    try (Fifo fifo = Fifo.open(file, SMALL)) {
      offerAll(fifo, messages);
    }
    return file;
  }

  /** Creates a topic of 1 KiB, with one group. */
  Path topic(String name, String group, String... messages) throws IOException {
    Path file = Files.createDirectories(queues).resolve(name);
    Topic.openReceiver(file, group, SMALL).close();
    try (MessageSender sender = Topic.openSender(file)) {
      offerAll(sender, messages);
    }
    return file;
  }

  private static void offerAll(MessageSender sender, String... messages) {
    for (String message : messages) {
      assertTrue(sender.offer(message.getBytes(UTF_8)));
    }
  }

  static String[] numbers(int count) {
    return IntStream.rangeClosed(1, count).mapToObj(Integer::toString).toArray(String[]::new);
  }

  static List<String> takeAll(Path file) throws IOException {
    List<String> messages = new ArrayList<>();
    try (Fifo fifo = Fifo.open(file, SMALL.mustExist())) {
      for (byte[] message = fifo.poll(); message != null; message = fifo.poll()) {
        messages.add(new String(message, UTF_8));
      }
    }
    return messages;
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
    assertFails(run(script), code, words);
  }

  static void assertFails(Result result, ExitCode code, String... words) {
    assertEquals(code.number, result.status(), result.err());
    assertTrue(result.err().startsWith("tandem: "), result.err());
    assertContains(result.err(), words);
    assertFalse(result.err().contains("\tat ") || result.err().contains("Exception"), result.err());
    assertEquals("", result.out());
  }

  static void assertContains(String text, String... parts) {
    for (String part : parts) {
      assertTrue(text.contains(part), () -> part + " is not in " + text);
    }
  }
}

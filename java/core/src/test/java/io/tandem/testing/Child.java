package io.tandem.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A process that a test starts. Closing kills it. */
public final class Child implements AutoCloseable {
  private static final int KILLED = 128 + 9;

  static {
    // A test that times out never reaches its close.
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> ProcessHandle.current().children().forEach(ProcessHandle::destroyForcibly)));
  }

  private final Process process;
  private final BufferedReader output;

  public Child(List<String> command) throws IOException {
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
    output = process.inputReader(UTF_8);
  }

  /** The command that runs a class of the tests in this JDK. */
  public static List<String> java(Class<?> main, String... options) {
    return java(Path.of(System.getProperty("java.home")), main, options);
  }

  public static List<String> java(Path home, Class<?> main, String... options) {
    List<String> command = new ArrayList<>(List.of(home.resolve("bin/java").toString()));
    command.addAll(List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"));
    command.addAll(
        List.of(
            "--enable-native-access=ALL-UNNAMED", "-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(options));
    command.add(main.getName());
    return command;
  }

  /** The command that runs the C peer of native/tests. */
  public static List<String> cPeer() {
    Path program = Path.of(System.getProperty("tandem.root"), "native/target/cmake/tests/peer");
    return new ArrayList<>(List.of(program.toString()));
  }

  /** A JDK with virtual threads. Without one the test is skipped, or in CI fails. */
  public static Path newJdk() throws IOException {
    if (Runtime.version().feature() >= 21) {
      return Path.of(System.getProperty("java.home"));
    }
    Path jdks = Path.of(System.getProperty("java.home")).getParent();
    try (Stream<Path> homes = Files.list(jdks)) {
      Optional<Path> found =
          homes
              .filter(home -> home.getFileName().toString().matches("\\D*(2[1-9]|[3-9]\\d)\\b.*"))
              .max(Path::compareTo);
      assumeOutsideCi(found.isPresent(), "there is no JDK 21 or later in " + jdks);
      return found.orElseThrow();
    }
  }

  public static void assumeOutsideCi(boolean condition, String reason) {
    if (!condition && System.getenv("CI") != null) {
      throw new AssertionError(reason);
    }
    assumeTrue(condition, reason);
  }

  /** Runs a command that must succeed, and returns its output. */
  public static String run(List<String> command) throws Exception {
    try (Child child = new Child(command)) {
      return child.awaitSuccess();
    }
  }

  public String readLine() throws IOException {
    return output.readLine();
  }

  public String awaitSuccess() throws InterruptedException {
    String rest = output.lines().collect(Collectors.joining("\n"));
    assertEquals(0, process.waitFor(), rest);
    return rest;
  }

  /** Sends SIGKILL, and fails if the process had already ended by itself. */
  public void kill() throws InterruptedException {
    process.toHandle().destroyForcibly();
    assertEquals(KILLED, process.waitFor(), () -> output.lines().collect(Collectors.joining("\n")));
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    output.close();
  }
}

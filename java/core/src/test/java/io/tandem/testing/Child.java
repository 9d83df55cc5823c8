package io.tandem.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A process that a test starts. Closing kills it. */
public final class Child implements AutoCloseable {
  private static final int KILLED = 128 + 9;
  private static final Pattern JAVA_VERSION = Pattern.compile("JAVA_VERSION=\"(\\d+)");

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
    command.addAll(
        List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-ea"));
    command.addAll(
        List.of(
            "--enable-native-access=ALL-UNNAMED", "-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(options));
    command.add(main.getName());
    return command;
  }

  /** For a class loader that is to have a Tandem of its own. */
  public static URL[] classPath() throws IOException {
    List<URL> path = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      path.add(Path.of(entry).toUri().toURL());
    }
    return path.toArray(URL[]::new);
  }

  /** The command that runs a program of native/tests. */
  public static List<String> cProgram(String name) {
    Path program = Path.of(System.getProperty("tandem.root"), "native/target/cmake/tests", name);
    return new ArrayList<>(List.of(program.toString()));
  }

  /** A JDK with virtual threads. Without one the test is skipped, or in CI fails. */
  public static Path newJdk() throws IOException {
    return jdkBetween(21, Integer.MAX_VALUE);
  }

  /** This JDK or one beside it, of such a release. Without one, as {@link #newJdk}. */
  public static Path jdkBetween(int oldest, int newest) throws IOException {
    Path own = Path.of(System.getProperty("java.home"));
    try (Stream<Path> beside = Files.list(own.getParent())) {
      Optional<Path> found =
          Stream.concat(Stream.of(own), beside.sorted())
              .filter(home -> releaseOf(home) >= oldest && releaseOf(home) <= newest)
              .findFirst();
      assumeOutsideCi(found.isPresent(), "there is no JDK " + oldest + " beside " + own);
      return found.orElseThrow();
    }
  }

  private static int releaseOf(Path home) {
    try {
      Matcher version = JAVA_VERSION.matcher(Files.readString(home.resolve("release")));
      return version.find() ? Integer.parseInt(version.group(1)) : 0;
    } catch (IOException notAJdk) {
      return 0;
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

package io.tandem.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A process whose output goes to files. It is killed on close, or when this JVM ends. */
final class ChildProcess implements AutoCloseable {
  static {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> ProcessHandle.current().children().forEach(ProcessHandle::destroyForcibly)));
  }

  private final Process process;
  private final Path out;
  private final Path err;

  ChildProcess(Path folder, List<?> command) throws IOException {
    out = Files.createTempFile(folder, "out", "");
    err = Files.createTempFile(folder, "err", "");
    ProcessBuilder builder = new ProcessBuilder(command.stream().map(Object::toString).toList());
    builder.environment().put("TANDEM_DIR", folder.resolve("queues").toString());
    process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
  }

  /** Its queues are in the folder's "queues". */
  static ChildProcess tandem(Path folder, Object... words) throws IOException {
    String launcher = System.getProperty("tandem.root") + "/bin/tandem";
    return new ChildProcess(folder, Stream.concat(Stream.of(launcher), Stream.of(words)).toList());
  }

  /** Runs one of Kafka's programs. Unless it is to be measured, it starts quickly. */
  static ChildProcess java(Path folder, boolean isMeasured, String main, Object... words)
      throws IOException {
    List<Object> command = new ArrayList<>(List.of(jdkTool("java"), "-XX:-UsePerfData"));
    command.addAll(
        isMeasured
            ? List.of("-Xms1g", "-Xmx1g", "-XX:+UseParallelGC")
            : List.of("-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main));
    command.addAll(List.of(words));
    return new ChildProcess(folder, command);
  }

  static Path jdkTool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name);
  }

  ChildProcess type(String input) throws IOException {
    try (OutputStream stream = process.getOutputStream()) {
      stream.write(input.getBytes(UTF_8));
    }
    return this;
  }

  int status() throws Exception {
    assertTrue(process.waitFor(60, TimeUnit.SECONDS), "it has not ended: " + err());
    return process.exitValue();
  }

  /** Returns the output of a program that must succeed. */
  String succeed() throws Exception {
    assertEquals(0, status(), err());
    return out();
  }

  /** The same, after a SIGTERM. */
  String terminate() throws Exception {
    process.destroy();
    return succeed();
  }

  /** Returns once every thread has stopped, which can be well after the signal is sent. */
  void freeze() throws Exception {
    signal("STOP");
    while (!isFrozen()) {
      requireAlive();
      Thread.sleep(1);
    }
  }

  void thaw() throws Exception {
    signal("CONT");
  }

  private boolean isFrozen() {
    try (Stream<Path> threads = Files.list(Path.of("/proc/" + pid() + "/task"))) {
      for (Path thread : threads.toList()) {
        if (!Files.readString(thread.resolve("status")).contains("State:\tT")) {
          return false;
        }
      }
      return true;
    } catch (IOException threadHasEnded) {
      return false;
    }
  }

  private void signal(String name) throws Exception {
    assertEquals(
        0, new ProcessBuilder("bash", "-c", "kill -" + name + " " + pid()).start().waitFor());
  }

  void requireAlive() throws IOException {
    if (!process.isAlive()) {
      throw new AssertionError("it has ended: " + out() + err());
    }
  }

  long pid() {
    return process.pid();
  }

  String out() throws IOException {
    return new String(Files.readAllBytes(out), UTF_8);
  }

  String err() throws IOException {
    return new String(Files.readAllBytes(err), UTF_8);
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}

package io.tandem.cli.demo;

import io.tandem.cli.jvm.Jvm;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;

/** Owns the demo's files and processes, and removes them when it ends, even on Ctrl-C. */
final class Supervisor implements AutoCloseable {
  /** Two of these fit a container's 64 MiB of shared memory, with room to spare. */
  private static final long RING_BYTES = 4 << 20;

  private final String name =
      "demo-" + ProcessHandle.current().pid() + "-" + System.nanoTime() % 100_000;
  private final Path topicFile = Queues.directory().resolve(name);
  private final Path folder;
  private final List<Process> processes = new CopyOnWriteArrayList<>();
  private boolean isClosed;

  Supervisor() throws IOException {
    Path temporary =
        Path.of(System.getProperty("tandem.tmpdir", System.getProperty("java.io.tmpdir")));
    folder = Files.createTempDirectory(temporary, "tandem-demo");
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  /** The handle is a watcher that never reads, so it takes no ring and blocks no sender. */
  TopicReceiver createTopic() throws IOException {
    TopicReceiver watcher =
        Topic.openWatcher(name, QueueOptions.defaults().mustCreate().withCapacity(RING_BYTES));
    for (String group : Role.groups()) {
      Topic.createGroup(name, group);
    }
    return watcher;
  }

  void checkTopic() throws IOException {
    Queues.check(name);
  }

  Scoreboard openScoreboard() throws IOException {
    return new Scoreboard(scoreboardFile());
  }

  synchronized Process startCSender() throws IOException {
    requireOpen();
    try (InputStream packed = Supervisor.class.getResourceAsStream("demo_sender")) {
      Files.copy(Objects.requireNonNull(packed, "this jar lacks the C sender"), senderProgram());
    }
    Files.setPosixFilePermissions(senderProgram(), PosixFilePermissions.fromString("rwx------"));
    return start(List.of(senderProgram().toString()));
  }

  Process startJavaSender() throws IOException {
    return start(Jvm.command(Sender.class));
  }

  Process startReceiver(Role role) throws IOException {
    return start(Jvm.command(Receiver.class), role.name());
  }

  private synchronized Process start(List<String> program, String... lastArguments)
      throws IOException {
    requireOpen();
    List<String> command = new ArrayList<>(program);
    command.addAll(List.of(topicFile.toString(), scoreboardFile().toString()));
    command.addAll(List.of(lastArguments));
    Process process = new ProcessBuilder(command).redirectError(Redirect.INHERIT).start();
    processes.add(process);
    return process;
  }

  /** Sends SIGKILL, and returns once the process is gone. */
  void kill(Process process) {
    processes.remove(process);
    process.destroyForcibly().onExit().join();
  }

  /** Throws if a process that was not killed has failed. */
  void checkProcesses() throws IOException {
    for (Process process : processes) {
      if (!process.isAlive() && process.exitValue() != 0) {
        throw new IOException(
            "process " + process.pid() + " of the demo ended with status " + process.exitValue());
      }
    }
  }

  /** A process that started after Ctrl-C would never be cleaned up. */
  private void requireOpen() throws IOException {
    if (isClosed) {
      throw new IOException("the demo was interrupted");
    }
  }

  private Path scoreboardFile() {
    return folder.resolve("scoreboard");
  }

  private Path senderProgram() {
    return folder.resolve("demo_sender");
  }

  @Override
  public synchronized void close() {
    isClosed = true;
    processes.forEach(this::kill);
    for (Path file : List.of(topicFile, scoreboardFile(), senderProgram(), folder)) {
      try {
        Files.deleteIfExists(file);
      } catch (IOException e) {
        System.err.println("tandem: cannot delete " + file);
      }
    }
  }
}

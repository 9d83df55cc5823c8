package io.tandem.cli.demo;

import io.tandem.cli.jvm.Jvm;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.Queues;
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

/** The demo's files and processes, none of which outlasts it, even on Ctrl-C. */
final class Stage implements AutoCloseable {
  private final String name =
      "demo-" + ProcessHandle.current().pid() + "-" + System.nanoTime() % 100_000;
  private final Path fifoFile = Queues.directory().resolve(name);
  private final Path folder;
  private final int messagesEach;
  private final List<Process> processes = new CopyOnWriteArrayList<>();

  Stage(int messagesEach) throws IOException {
    this.messagesEach = messagesEach;
    Path temporary =
        Path.of(System.getProperty("tandem.tmpdir", System.getProperty("java.io.tmpdir")));
    folder = Files.createTempDirectory(temporary, "tandem-demo");
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  Fifo openFifo() throws IOException {
    return Fifo.open(name);
  }

  void checkFifo() throws IOException {
    Queues.check(name);
  }

  Ledger openLedger() throws IOException {
    return new Ledger(ledgerFile(), messagesEach);
  }

  Process startSender(int number) throws IOException {
    if (Files.notExists(senderProgram())) {
      try (InputStream packed = Stage.class.getResourceAsStream("demo_sender")) {
        Files.copy(Objects.requireNonNull(packed, "this jar lacks the C sender"), senderProgram());
      }
      Files.setPosixFilePermissions(senderProgram(), PosixFilePermissions.fromString("rwx------"));
    }
    return start(
        List.of(senderProgram().toString()),
        Integer.toString(number),
        Integer.toString(messagesEach));
  }

  Process startReceiver(String role) throws IOException {
    return start(Jvm.command(Receiver.class), Integer.toString(messagesEach), role);
  }

  private Process start(List<String> program, String... lastArguments) throws IOException {
    List<String> command = new ArrayList<>(program);
    command.addAll(List.of(fifoFile.toString(), ledgerFile().toString()));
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

  private Path ledgerFile() {
    return folder.resolve("ledger");
  }

  private Path senderProgram() {
    return folder.resolve("demo_sender");
  }

  @Override
  public synchronized void close() {
    processes.forEach(this::kill);
    for (Path file : List.of(fifoFile, ledgerFile(), senderProgram(), folder)) {
      try {
        Files.deleteIfExists(file);
      } catch (IOException e) {
        System.err.println("tandem: cannot delete " + file);
      }
    }
  }
}

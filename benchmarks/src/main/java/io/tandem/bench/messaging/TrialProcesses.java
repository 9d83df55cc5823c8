package io.tandem.bench.messaging;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.messaging.Worker.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The processes and the folder of one trial. */
final class TrialProcesses implements AutoCloseable {
  final Path folder = Files.createTempDirectory(Path.of("/dev/shm"), "tandem-bench");

  private final Setup setup;
  private final List<Child> children = new ArrayList<>();
  private final Thread onInterrupt = new Thread(this::cleanUp);

  TrialProcesses(Setup setup) throws IOException {
    this.setup = setup;
    Runtime.getRuntime().addShutdownHook(onInterrupt);
  }

  List<String> commandOf(Role role, int number) {
    List<Object> arguments = new ArrayList<>(List.of(role, number, folder));
    arguments.addAll(setup.toArguments());
    return setup.carrier().takesTurns() && role != Role.BOTH_AS_THREADS
        ? Forks.smallJava(Worker.class, arguments.toArray())
        : Forks.java(Worker.class, arguments.toArray());
  }

  synchronized Child start(List<String> command) throws IOException {
    Child child = new Child(command);
    children.add(child);
    return child;
  }

  /** Starts a process for each role, together, and returns when all are ready. */
  List<Child> startReady(List<Role> roles) throws IOException {
    List<Child> started = new ArrayList<>();
    for (Role role : roles) {
      started.add(start(commandOf(role, started.size())));
    }
    for (Child child : started) {
      child.await("ready");
    }
    return started;
  }

  void go() throws IOException {
    for (Child child : children) {
      child.prompt();
    }
  }

  /** Sends a signal, by its name, to all the processes. */
  void signal(String name) throws IOException, InterruptedException {
    signal(name, children);
  }

  static void signal(String name, List<Child> targets) throws IOException, InterruptedException {
    String ids = targets.stream().map(child -> " " + child.pid()).collect(Collectors.joining());
    if (new ProcessBuilder("sh", "-c", "kill -" + name + ids).start().waitFor() != 0) {
      throw new IOException("cannot send SIG" + name + " to" + ids);
    }
  }

  private synchronized void cleanUp() {
    children.forEach(Child::close);
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    } catch (IOException e) {
      System.err.println("cannot delete " + folder + ": " + e);
    }
  }

  @Override
  public void close() {
    cleanUp();
    Runtime.getRuntime().removeShutdownHook(onInterrupt);
  }
}

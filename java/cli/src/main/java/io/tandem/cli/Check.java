package io.tandem.cli;

import io.tandem.ipc.Queues;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "check",
    description = "Verify a queue's structure, even while it is in use.",
    footer = "  tandem check orders")
final class Check extends QueueCommand {
  @Override
  void run() throws IOException {
    Queues.check(name);
    System.out.println(name + ": ok");
  }
}

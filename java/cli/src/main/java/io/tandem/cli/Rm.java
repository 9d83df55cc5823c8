package io.tandem.cli;

import io.tandem.ipc.Queues;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "rm",
    description = "Delete a queue and its messages.",
    footer = "  tandem rm orders")
final class Rm extends QueueCommand {
  @Override
  void run() throws IOException {
    Queues.remove(name);
  }
}

package io.tandem.cli;

import io.tandem.ipc.Queues;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "clear",
    description = "Discard a queue's waiting messages, for every group of a topic.",
    footer = "  tandem clear orders")
final class Clear extends QueueCommand {
  @Override
  void run() throws IOException {
    System.out.println(name + ": discarded " + Queues.clear(name));
  }
}

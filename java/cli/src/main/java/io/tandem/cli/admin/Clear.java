package io.tandem.cli.admin;

import io.tandem.cli.queue.QueueCommand;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "clear",
    description = "Discard a queue's waiting messages, for every group of a topic.",
    footer = "  tandem clear orders")
public final class Clear extends QueueCommand {
  @Override
  protected void run() throws IOException {
    System.out.println(queue.text() + ": discarded " + queue.clear());
  }
}

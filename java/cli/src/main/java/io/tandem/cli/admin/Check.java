package io.tandem.cli.admin;

import io.tandem.cli.queue.QueueCommand;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "check",
    description = "Verify a queue's structure, even while it is in use.",
    footer = "  tandem check orders")
public final class Check extends QueueCommand {
  @Override
  protected void run() throws IOException {
    queue.check();
    System.out.println(queue.text() + ": ok");
  }
}

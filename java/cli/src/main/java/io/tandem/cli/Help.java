package io.tandem.cli;

import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "help",
    description = "Show the commands, or one command's options.",
    footer = "  tandem help send")
final class Help implements Runnable {
  @Spec private CommandSpec self = CommandSpec.create();

  @Parameters(arity = "0..2", paramLabel = "COMMAND", description = "The command to explain.")
  private List<String> names = List.of();

  @Override
  public void run() {
    CommandLine root = self.root().commandLine();
    CommandLine command = root;
    for (String name : names) {
      command = command.getSubcommands().get(name);
      if (command == null) {
        throw new ParameterException(root, "there is no command '" + String.join(" ", names) + "'");
      }
    }
    command.usage(command.getOut());
  }
}

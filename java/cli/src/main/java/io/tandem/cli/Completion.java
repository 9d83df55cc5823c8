package io.tandem.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "completion",
    description = "Print a completion script for bash or zsh.",
    footer = "  source <(tandem completion)")
final class Completion implements Runnable {
  @Spec private CommandSpec self = CommandSpec.create();

  @Override
  public void run() {
    System.out.print(AutoComplete.bash("tandem", self.root().commandLine()));
  }
}

package io.tandem.cli;

import io.tandem.cli.demo.Demo;
import io.tandem.cli.tune.Tune;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point. */
@Command(
    name = "tandem",
    description = "Message queues between processes that survive kill -9.",
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    versionProvider = Tandem.Version.class,
    synopsisSubcommandLabel = "COMMAND",
    footerHeading = "%nExamples:%n",
    footer = {
      "  tandem create orders --capacity 64M",
      "  tandem send orders orders.txt",
      "  tandem recv orders --timeout 2s",
      "  tandem stat orders --watch"
    },
    subcommands = {
      Send.class,
      Recv.class,
      Tail.class,
      Create.class,
      Ls.class,
      Stat.class,
      Check.class,
      Clear.class,
      Rm.class,
      Info.class,
      Demo.class,
      Bench.class,
      Tune.class,
      Completion.class
    })
public final class Tandem {
  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {
        "tandem "
            + Objects.requireNonNullElse(
                Tandem.class.getPackage().getImplementationVersion(), "(unpackaged)")
      };
    }
  }

  private Tandem() {}

  public static void main(String[] args) {
    CommandLine commands =
        new CommandLine(new Tandem())
            .setExpandAtFiles(false)
            .setParameterExceptionHandler(Tandem::reportMisuse)
            .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, command));
    commands
        .getCommandSpec()
        .usageMessage()
        .exitCodeListHeading("%nExit codes:%n")
        .exitCodeList(ExitCode.meanings());
    System.exit(commands.execute(args));
  }

  private static int reportMisuse(ParameterException misuse, String[] args) {
    CommandLine command = misuse.getCommandLine();
    PrintWriter err = command.getErr();
    if (args.length == 0) {
      command.usage(err);
    } else {
      err.println("tandem: " + misuse.getMessage());
      UnmatchedArgumentException.printSuggestions(misuse, err);
      err.println("Try '" + command.getCommandSpec().qualifiedName() + " --help'.");
    }
    return ExitCode.USAGE.number;
  }

  private static int report(Exception failure, CommandLine command) {
    Throwable cause =
        failure instanceof UncheckedIOException unchecked
            ? Objects.requireNonNull(unchecked.getCause())
            : failure;
    command
        .getErr()
        .println("tandem: " + Objects.requireNonNullElse(cause.getMessage(), cause.toString()));
    return ExitCode.of(cause).number;
  }
}

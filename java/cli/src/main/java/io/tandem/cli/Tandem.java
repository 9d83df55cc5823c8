package io.tandem.cli;

import io.tandem.cli.admin.Check;
import io.tandem.cli.admin.Clear;
import io.tandem.cli.admin.Create;
import io.tandem.cli.admin.Rm;
import io.tandem.cli.demo.Demo;
import io.tandem.cli.jvm.Signals;
import io.tandem.cli.kafka.Kafka;
import io.tandem.cli.monitor.Ls;
import io.tandem.cli.monitor.Stat;
import io.tandem.cli.monitor.Top;
import io.tandem.cli.queue.QueueRef;
import io.tandem.cli.transfer.Move;
import io.tandem.cli.transfer.Peek;
import io.tandem.cli.transfer.Recv;
import io.tandem.cli.transfer.Send;
import io.tandem.cli.transfer.Tail;
import io.tandem.cli.tune.Tune;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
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
      "  tandem top",
      "  tandem help send"
    },
    subcommands = {
      Send.class,
      Recv.class,
      Tail.class,
      Peek.class,
      Move.class,
      Kafka.class,
      Create.class,
      Ls.class,
      Stat.class,
      Top.class,
      Check.class,
      Clear.class,
      Rm.class,
      Info.class,
      Demo.class,
      Bench.class,
      Tune.class,
      Completion.class,
      Help.class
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
    Signals.runAndExit(() -> execute(args));
  }

  /** Returns the exit code. */
  static int execute(String... args) {
    CommandLine commands =
        new CommandLine(new Tandem())
            .setExpandAtFiles(false)
            .registerConverter(QueueRef.class, QueueRef::new)
            .setParameterExceptionHandler(Tandem::reportMisuse)
            .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, command));
    commands
        .getCommandSpec()
        .usageMessage()
        .exitCodeListHeading("%nExit codes:%n")
        .exitCodeList(ExitCode.meanings());
    return commands.execute(args);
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
        failure instanceof UncheckedIOException || failure instanceof ExecutionException
            ? Objects.requireNonNull(failure.getCause())
            : failure;
    Stream.concat(Stream.of(cause), Stream.of(cause.getSuppressed()))
        .map(each -> Objects.requireNonNullElse(each.getMessage(), each.toString()))
        .forEach(message -> command.getErr().println("tandem: " + message));
    return ExitCode.of(cause).number;
  }
}

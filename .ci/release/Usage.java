package release;

import java.lang.reflect.Field;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Range;

/**
 * Prints what a command accepts, one fact a line. The facts are so worded that accepting more only
 * adds lines. The arguments are the command's class and, if it has one, its enum of exit codes.
 */
final class Usage {
  /** Stands for any larger number of arguments. */
  private static final int MANY = 4;

  private Usage() {}

  public static void main(String[] args) throws ReflectiveOperationException {
    CommandSpec root = new CommandLine(Class.forName(args[0])).getCommandSpec();
    printCommand(root.name(), root);
    if (args.length > 1) {
      printExitCodes(Class.forName(args[1]));
    }
  }

  private static void printCommand(String name, CommandSpec command) {
    long fewest = command.positionalParameters().stream().mapToLong(p -> p.arity().min()).sum();
    long most = command.positionalParameters().stream().mapToLong(Usage::mostValuesOf).sum();
    printCounts(name + " takes %d arguments", fewest, most);
    long required = command.options().stream().filter(OptionSpec::required).count();
    printCounts(name + " needs at most %d options", required, MANY);
    for (OptionSpec option : command.options()) {
      Range values = option.arity();
      for (String spelling : option.names()) {
        printCounts(name + " " + spelling + " takes %d values", values.min(), values.max());
      }
    }
    command
        .subcommands()
        .forEach((word, below) -> printCommand(name + " " + word, below.getCommandSpec()));
  }

  private static long mostValuesOf(CommandLine.Model.PositionalParamSpec parameter) {
    return parameter.isMultiValue() ? MANY : parameter.arity().max();
  }

  private static void printCounts(String fact, long fewest, long most) {
    for (long count = fewest; count <= Math.min(most, MANY); count++) {
      System.out.println(fact.formatted(count));
    }
  }

  private static void printExitCodes(Class<?> codes) throws ReflectiveOperationException {
    Field number = codes.getDeclaredField("number");
    number.setAccessible(true);
    for (Object code : codes.getEnumConstants()) {
      System.out.println("the exit code " + number.get(code) + " means " + code);
    }
  }
}

package io.tandem.cli.transfer;

import static io.tandem.cli.queue.QueueRemovedException.CHECK_PERIOD;

import io.tandem.cli.jvm.Signals;
import io.tandem.cli.queue.QueueCommand;
import io.tandem.cli.queue.QueueRemovedException;
import io.tandem.cli.text.Units;
import io.tandem.ipc.MessageReceiver;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import picocli.CommandLine.Option;

/**
 * A command that prints a receiver's messages, until a count, a timeout, a signal or the queue's
 * removal ends it.
 */
abstract class PrintingCommand<R extends MessageReceiver> extends QueueCommand {
  private static final int MESSAGES_PER_DRAIN = 1024;

  /** Time for a send to notice a removal too, and for a dead receiver's batch to come back. */
  private static final Duration GRACE = CHECK_PERIOD.multipliedBy(3);

  @Option(
      names = "--count",
      paramLabel = "N",
      converter = Units.Count.class,
      description = "End after N messages.")
  private long count = Long.MAX_VALUE;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Units.Time.class,
      description = "End after this long with no message, such as 500ms, 2s or 1m30s.")
  private Duration timeout = ChronoUnit.FOREVER.getDuration();

  @Option(names = "--raw", description = "Add no LF.")
  private boolean raw;

  abstract R open() throws IOException;

  /** Says what becomes of messages that cannot be written. */
  abstract String ifUnwritten();

  /** Returns how many messages must be printed to be sure of including all that are waiting now. */
  abstract long backlog(R receiver);

  void afterDrain(R receiver) {}

  @Override
  protected final void run() throws IOException, InterruptedException {
    try (R receiver = open()) {
      Printer printer =
          new Printer(raw, () -> receiver.isRemoved() ? "the queue is gone too" : ifUnwritten());
      Signals.closeOnSignal(receiver, () -> printAll(receiver, printer));
    }
  }

  private void printAll(R receiver, Printer printer) throws IOException, InterruptedException {
    long idleSince = System.nanoTime();
    for (Duration left = timeout; count > 0; ) {
      int printed =
          print(receiver, printer, left.compareTo(CHECK_PERIOD) < 0 ? left : CHECK_PERIOD);
      if (receiver.isRemoved()) {
        printRemaining(receiver, printer);
        if (count > 0) {
          throw new QueueRemovedException(queue, "start again to use a new queue of that name");
        }
      }
      long now = System.nanoTime();
      idleSince = printed > 0 ? now : idleSince;
      left = timeout.minusNanos(now - idleSince);
      if (printed == 0 && left.compareTo(Duration.ZERO) <= 0) {
        return;
      }
    }
  }

  /**
   * Prints the messages in a removed file, since no later command can. It stops after the current
   * backlog, because a sender that ignores the removal could keep the file from ever being empty.
   */
  private void printRemaining(R receiver, Printer printer) throws InterruptedException {
    for (long start = System.nanoTime();
        count > 0 && System.nanoTime() - start < GRACE.toNanos(); ) {
      print(receiver, printer, CHECK_PERIOD);
    }
    long left = backlog(receiver);
    for (int printed = 1; count > 0 && left > 0 && printed > 0; left -= printed) {
      printed = print(receiver, printer, Duration.ZERO);
    }
  }

  private int print(R receiver, Printer printer, Duration wait) throws InterruptedException {
    int printed = receiver.drain(printer, (int) Math.min(count, MESSAGES_PER_DRAIN), wait);
    count -= printed;
    afterDrain(receiver);
    return printed;
  }
}

package io.tandem.cli;

import io.tandem.ipc.MessageReceiver;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Option;

/** A command that prints a receiver's messages, until a count, a timeout or a signal ends it. */
abstract class PrintingCommand<R extends MessageReceiver> extends QueueCommand {
  private static final int MESSAGES_PER_DRAIN = 1024;

  @Option(names = "--count", paramLabel = "N", description = "End after N messages.")
  private long count = Long.MAX_VALUE;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Units.Time.class,
      description = "End after this long with no message, such as 500ms, 2s or 1m.")
  private Duration timeout = ChronoUnit.FOREVER.getDuration();

  @Option(names = "--raw", description = "Add no LF.")
  private boolean raw;

  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile boolean isSignalled;

  abstract R open() throws IOException;

  /** Says what becomes of messages that cannot be written. */
  abstract String ifUnwritten();

  void afterDrain(R receiver) {}

  @Override
  final void run() throws IOException, InterruptedException {
    if (count < 0) {
      throw new IllegalArgumentException("a --count of " + count + " is negative");
    }
    try (R receiver = open()) {
      Runtime.getRuntime().addShutdownHook(new Thread(() -> windDown(receiver)));
      Printer printer = new Printer(raw, ifUnwritten());
      for (int printed = 1; count > 0 && printed > 0; count -= printed) {
        printed = receiver.drain(printer, (int) Math.min(count, MESSAGES_PER_DRAIN), timeout);
        afterDrain(receiver);
      }
    } catch (IllegalStateException closed) {
      if (!isSignalled) {
        throw closed;
      }
    } finally {
      ended.countDown();
    }
  }

  /**
   * Lets Ctrl-C finish what has been printed, so that the next receiver does not print it again.
   */
  private void windDown(MessageReceiver receiver) {
    isSignalled = true;
    receiver.close();
    try {
      boolean unused = ended.await(1, TimeUnit.SECONDS); // the output may be blocked for good
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}

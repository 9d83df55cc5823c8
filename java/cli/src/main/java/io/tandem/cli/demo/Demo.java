package io.tandem.cli.demo;

import io.tandem.cli.demo.Ledger.Signal;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueStats;
import java.io.IOException;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import picocli.CommandLine.Command;

/** Runs the demo, and audits it. */
@Command(
    name = "demo",
    description =
        "Pass messages from C to Java, kill a sender and a receiver, and count the losses.",
    footer = "  tandem demo")
public final class Demo implements Callable<Integer> {
  private static final int MESSAGES_EACH = 10_000_000;
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (Stage stage = new Stage(MESSAGES_EACH);
        Fifo fifo = stage.openFifo();
        Ledger ledger = stage.openLedger()) {
      double seconds = play(stage, fifo, ledger);
      stage.checkFifo();
      audit(ledger, fifo.stats(), seconds);
    }
    return 0;
  }

  private static double play(Stage stage, Fifo fifo, Ledger ledger)
      throws IOException, InterruptedException {
    say("Two C senders and two Java receivers share one FIFO.");
    stage.startReceiver("survivor");
    Process doomedReceiver = stage.startReceiver("victim");
    await(
        stage, () -> ledger.isGiven(Signal.SURVIVOR_READY) && ledger.isGiven(Signal.VICTIM_READY));

    long start = System.nanoTime();
    Process sender = stage.startSender(0);
    Process doomedSender = stage.startSender(1);
    await(stage, () -> ledger.isGiven(Signal.VICTIM_IN_HANDLER));
    stage.kill(doomedReceiver);
    say("kill -9 %d: a receiver, in the middle of its handler", doomedReceiver.pid());
    await(stage, () -> ledger.sentBy(1) >= MESSAGES_EACH / 4);
    stage.kill(doomedSender);
    say("kill -9 %d: a sender, after %,d messages", doomedSender.pid(), ledger.sentBy(1));

    await(stage, () -> !sender.isAlive() && isSettled(fifo.stats(), ledger));
    double seconds = (System.nanoTime() - start) / 1e9;
    ledger.give(Signal.ALL_DONE);
    return seconds;
  }

  private static boolean isSettled(QueueStats stats, Ledger ledger) {
    return stats.received() == stats.sent() && stats.sent() >= ledger.sentBy(0) + ledger.sentBy(1);
  }

  private static void audit(Ledger ledger, QueueStats stats, double seconds) throws IOException {
    long sent = 0;
    long lost = 0;
    long repeated = 0;
    for (int sender = 0; sender < Ledger.SENDERS; sender++) {
      sent += ledger.sentBy(sender);
      for (int sequence = ledger.sentBy(sender) - 1; sequence >= 0; sequence--) {
        int deliveries = ledger.deliveriesOf(sender, sequence);
        lost += deliveries == 0 ? 1 : 0;
        repeated += deliveries > 1 ? 1 : 0;
      }
    }
    say(
        "%,d messages of 32 bytes in %.2f s: %.1f million a second.",
        sent, seconds, sent / seconds / 1e6);
    say(
        "Each was verified: %,d lost, %,d repeated. Recoveries: %d.",
        lost, repeated, stats.recoveries());
    if (lost > 0 || repeated > 0) {
      throw new IOException("the demo lost or repeated messages");
    }
  }

  private static void await(Stage stage, BooleanSupplier condition)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      stage.checkProcesses();
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new IOException("the demo made no progress for " + PATIENCE.toSeconds() + " seconds");
      }
      Thread.sleep(5);
    }
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency
  private static void say(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}

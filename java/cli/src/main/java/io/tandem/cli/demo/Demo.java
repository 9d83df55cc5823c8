package io.tandem.cli.demo;

import io.tandem.cli.demo.Ledger.Signal;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import picocli.CommandLine.Command;

/** Runs the demo, and audits it. */
@Command(
    name = "demo",
    description =
        "Run a topic between C and Java, kill a sender and a receiver, and count the losses.",
    footer = "  tandem demo")
public final class Demo implements Callable<Integer> {
  private static final Duration SCENE = Duration.ofSeconds(1);
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (Stage stage = new Stage();
        Topic topic = stage.createTopic();
        Ledger ledger = stage.openLedger()) {
      double seconds = play(stage, topic, ledger);
      stage.checkTopic();
      audit(ledger, topic.stats().sent(), seconds);
    }
    return 0;
  }

  /** Returns the seconds from the first send until both groups have finished every message. */
  private static double play(Stage stage, Topic topic, Ledger ledger)
      throws IOException, InterruptedException {
    say(
        "A C sender and a Java sender share a topic. Two groups of Java receivers each read it all.");
    Process survivor = stage.startReceiver(Role.SURVIVOR);
    Process victim = stage.startReceiver(Role.VICTIM);
    Process successor = stage.startReceiver(Role.SUCCESSOR);
    Process javaSender = stage.startJavaSender();
    await(stage, () -> ledger.readyProcesses() == Role.values().length + 1);

    long start = System.nanoTime();
    ledger.give(Signal.START);
    Process cSender = stage.startCSender();
    Thread.sleep(SCENE.toMillis());

    ledger.give(Signal.VICTIM_MUST_STALL);
    await(stage, () -> ledger.isGiven(Signal.VICTIM_IN_HANDLER));
    stage.kill(victim);
    ledger.give(Signal.VICTIM_DEAD);
    say(
        "kill -9 %d: a receiver, in the middle of a batch. Another takes over in group \"%s\".",
        victim.pid(), Role.VICTIM.group);
    Thread.sleep(SCENE.toMillis());

    await(stage, () -> ledger.sentBy(Ledger.C_SENDER) > 0);
    stage.kill(cSender);
    say(
        "kill -9 %d: the C sender, after %,d messages.",
        cSender.pid(), ledger.sentBy(Ledger.C_SENDER));
    Thread.sleep(SCENE.toMillis());

    ledger.give(Signal.STOP_SENDING);
    await(stage, () -> !javaSender.isAlive() && topic.stats().messages() == 0);
    double seconds = (System.nanoTime() - start) / 1e9;
    ledger.give(Signal.ALL_DONE);
    await(stage, () -> !survivor.isAlive() && !successor.isAlive());
    return seconds;
  }

  private static void audit(Ledger ledger, long sent, double seconds) throws IOException {
    say(
        "%,d messages of %d bytes in %.2f s: %.1f million a second, to each group.",
        sent, Message.BYTES, seconds, sent / seconds / 1e6);
    for (String group : Role.groups()) {
      Audit audit = new Audit();
      for (int sender = 0; sender < Ledger.SENDERS; sender++) {
        audit.add(ledger.sentBy(sender), talliesOf(ledger, group, sender));
      }
      say(
          "Group \"%s\": %,d received whole and in order, %,d lost, %,d repeated.",
          group, audit.received, audit.lost, audit.repeated);
      if (!audit.passes(
          sent, group.equals(Role.VICTIM.group) ? Receiver.MESSAGES_BEFORE_STALL : 0)) {
        boolean isShort = audit.lost > 0 || audit.received != sent;
        throw new IOException(
            isShort ? "a group did not get what was sent" : "a group got needless repeats");
      }
    }
    say("Only the killed receiver's unfinished batch was repeated.");
  }

  private static List<Tally> talliesOf(Ledger ledger, String group, int sender) {
    return Role.in(group).stream().map(role -> ledger.tallyOf(role, sender)).toList();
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
    stage.checkProcesses(); // a failure may be what met the condition
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency
  private static void say(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}

package io.tandem.cli.demo;

import io.tandem.cli.demo.Scoreboard.Signal;
import io.tandem.ipc.TopicReceiver;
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
  private static final Duration PHASE = Duration.ofSeconds(1);
  private static final Duration TIMEOUT = Duration.ofMinutes(1);

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (Supervisor supervisor = new Supervisor();
        TopicReceiver topic = supervisor.createTopic();
        Scoreboard scoreboard = supervisor.openScoreboard()) {
      double seconds = runPhases(supervisor, topic, scoreboard);
      supervisor.checkTopic();
      audit(scoreboard, topic.stats().sent(), seconds);
    }
    return 0;
  }

  /** Returns the seconds from the first send until both groups have acknowledged every message. */
  private static double runPhases(Supervisor supervisor, TopicReceiver topic, Scoreboard scoreboard)
      throws IOException, InterruptedException {
    print(
        "A C sender and a Java sender share a topic. Two groups of Java receivers each read it all.");
    Process survivor = supervisor.startReceiver(Role.SURVIVOR);
    Process victim = supervisor.startReceiver(Role.VICTIM);
    Process successor = supervisor.startReceiver(Role.SUCCESSOR);
    Process javaSender = supervisor.startJavaSender();
    await(supervisor, () -> scoreboard.readyProcesses() == Role.values().length + 1);

    long start = System.nanoTime();
    scoreboard.raise(Signal.START);
    Process cSender = supervisor.startCSender();
    Thread.sleep(PHASE.toMillis());

    scoreboard.raise(Signal.VICTIM_MUST_STALL);
    await(supervisor, () -> scoreboard.isRaised(Signal.VICTIM_IN_HANDLER));
    supervisor.kill(victim);
    scoreboard.raise(Signal.VICTIM_DEAD);
    print(
        "kill -9 %d: a receiver, in the middle of a batch. Another takes over in group \"%s\".",
        victim.pid(), Role.VICTIM.group);
    Thread.sleep(PHASE.toMillis());

    await(supervisor, () -> scoreboard.sentBy(Scoreboard.C_SENDER) > 0);
    supervisor.kill(cSender);
    print(
        "kill -9 %d: the C sender, after %,d messages.",
        cSender.pid(), scoreboard.sentBy(Scoreboard.C_SENDER));
    Thread.sleep(PHASE.toMillis());

    scoreboard.raise(Signal.STOP_SENDING);
    await(supervisor, () -> !javaSender.isAlive() && topic.stats().messages() == 0);
    double seconds = (System.nanoTime() - start) / 1e9;
    scoreboard.raise(Signal.ALL_DONE);
    await(supervisor, () -> !survivor.isAlive() && !successor.isAlive());
    return seconds;
  }

  private static void audit(Scoreboard scoreboard, long sent, double seconds) throws IOException {
    print(
        "%,d messages of %d bytes in %.2f s: %.1f million a second, to each group.",
        sent, Payload.BYTES, seconds, sent / seconds / 1e6);
    for (String group : Role.groups()) {
      Audit audit = new Audit();
      for (int sender = 0; sender < Scoreboard.SENDERS; sender++) {
        audit.add(scoreboard.sentBy(sender), talliesOf(scoreboard, group, sender));
      }
      print(
          "Group \"%s\": %,d received whole and in order, %,d lost, %,d repeated.",
          group, audit.received, audit.lost, audit.repeated);
      if (!audit.passes(
          sent, group.equals(Role.VICTIM.group) ? Receiver.MESSAGES_BEFORE_STALL : 0)) {
        boolean isShort = audit.lost > 0 || audit.received != sent;
        throw new IOException(
            isShort ? "a group did not get what was sent" : "a group got needless repeats");
      }
    }
    print("Only the killed receiver's unacknowledged batch was repeated.");
  }

  private static List<Tally> talliesOf(Scoreboard scoreboard, String group, int sender) {
    return Role.in(group).stream().map(role -> scoreboard.tallyOf(role, sender)).toList();
  }

  private static void await(Supervisor supervisor, BooleanSupplier condition)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      supervisor.checkProcesses();
      if (System.nanoTime() - start > TIMEOUT.toNanos()) {
        throw new IOException("the demo made no progress for " + TIMEOUT.toSeconds() + " seconds");
      }
      Thread.sleep(5);
    }
    supervisor.checkProcesses(); // the condition may be true only because a process failed
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency
  private static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}

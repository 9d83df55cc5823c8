package io.tandem.cli.demo;

import io.tandem.cli.demo.Scoreboard.Signal;
import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.Message;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;

/** A receiving process of the demo: {@code TOPIC SCOREBOARD ROLE}. */
final class Receiver implements InPlaceHandler {
  /** The victim stalls this many messages into a drain, so at most this many are redelivered. */
  static final int MESSAGES_BEFORE_STALL = 100;

  private static final int DRAIN_LIMIT = 1024;
  private static final Duration WAIT = Duration.ofMillis(20);

  private final Scoreboard scoreboard;
  private final Role role;
  private final Tally[] tallies = new Tally[Scoreboard.SENDERS];
  private long untilStall = Long.MAX_VALUE;

  private Receiver(Scoreboard scoreboard, Role role) {
    this.scoreboard = scoreboard;
    this.role = role;
    Arrays.setAll(tallies, sender -> new Tally());
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    ParentWatchdog.start();
    Role role = Role.valueOf(args[2]);
    QueueOptions options = QueueOptions.defaults().mustExist();
    try (TopicReceiver in = Topic.openReceiver(Path.of(args[0]), role.group, options);
        Scoreboard scoreboard = new Scoreboard(Path.of(args[1]))) {
      scoreboard.reportReady();
      if (role == Role.SUCCESSOR) {
        scoreboard.await(Signal.VICTIM_DEAD);
      }
      new Receiver(scoreboard, role).receiveAll(in);
    }
  }

  private void receiveAll(TopicReceiver in) throws InterruptedException {
    while (!scoreboard.isRaised(Signal.ALL_DONE)) {
      if (role == Role.VICTIM && scoreboard.isRaised(Signal.VICTIM_MUST_STALL)) {
        untilStall = Math.min(untilStall, MESSAGES_BEFORE_STALL);
      }
      in.drainInPlace(this, DRAIN_LIMIT, WAIT);
    }
    recordTallies();
  }

  @Override
  public void onMessage(Message message) {
    Payload.check(message, tallies);
    if (--untilStall == 0) {
      stall();
    }
  }

  /** The victim stops in mid-handler, so that the kill is sure to find it holding a batch. */
  private void stall() {
    recordTallies();
    scoreboard.raise(Signal.VICTIM_IN_HANDLER);
    while (true) {
      LockSupport.park();
    }
  }

  private void recordTallies() {
    for (int sender = 0; sender < Scoreboard.SENDERS; sender++) {
      scoreboard.recordTally(role, sender, tallies[sender]);
    }
  }
}

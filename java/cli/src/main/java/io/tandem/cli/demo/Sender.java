package io.tandem.cli.demo;

import io.tandem.cli.demo.Scoreboard.Signal;
import io.tandem.ipc.Message;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Objects;

/**
 * The demo's Java sender: {@code TOPIC SCOREBOARD}. It commits each message by itself, as C's does.
 */
final class Sender {
  private static final int MESSAGES_BETWEEN_CHECKS = 1024;
  private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

  private Sender() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    ParentWatchdog.start();
    try (TopicSender out = Topic.openSender(Path.of(args[0]), QueueOptions.defaults().mustExist());
        Scoreboard scoreboard = new Scoreboard(Path.of(args[1]))) {
      scoreboard.reportReady();
      scoreboard.await(Signal.START);
      long sent = 0;
      while (!scoreboard.isRaised(Signal.STOP_SENDING)) {
        sendSome(out, sent);
        sent += MESSAGES_BETWEEN_CHECKS;
        scoreboard.recordSent(Scoreboard.JAVA_SENDER, sent);
      }
    }
  }

  private static void sendSome(TopicSender out, long first) throws InterruptedException {
    for (int i = 0; i < MESSAGES_BETWEEN_CHECKS; i++) {
      Message message = out.claim(Payload.BYTES);
      if (message == null) {
        message = Objects.requireNonNull(out.claim(Payload.BYTES, FOREVER));
      }
      Payload.write(message, Scoreboard.JAVA_SENDER, first + i);
      out.commit();
    }
  }
}

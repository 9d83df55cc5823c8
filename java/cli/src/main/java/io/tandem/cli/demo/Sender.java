package io.tandem.cli.demo;

import io.tandem.cli.demo.Ledger.Signal;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;

/** The demo's Java sender: {@code TOPIC LEDGER}. It commits each message by itself, as C's does. */
final class Sender {
  private static final int MESSAGES_BETWEEN_LOOKS = 1024;
  private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

  private Sender() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    Lifeline.hold();
    try (TopicSender out = Topic.openSender(Path.of(args[0]), QueueOptions.defaults().mustExist());
        Ledger ledger = new Ledger(Path.of(args[1]))) {
      ledger.reportReady();
      ledger.await(Signal.START);
      long sent = 0;
      while (!ledger.isGiven(Signal.STOP_SENDING)) {
        sendSome(out, sent);
        sent += MESSAGES_BETWEEN_LOOKS;
        ledger.recordSent(Ledger.JAVA_SENDER, sent);
      }
    }
  }

  private static void sendSome(TopicSender out, long first) throws InterruptedException {
    ByteBuffer buffer = out.buffer();
    for (int i = 0; i < MESSAGES_BETWEEN_LOOKS; i++) {
      int at = out.claimInPlace(Message.BYTES);
      if (at < 0) {
        at = out.claimInPlace(Message.BYTES, FOREVER);
      }
      Message.write(buffer, at, Ledger.JAVA_SENDER, first + i);
      out.commit();
    }
  }
}

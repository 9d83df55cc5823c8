package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.tandem.testing.Child;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/**
 * A process that sends or receives, and keeps a {@link Ledger}. native/tests has its counterpart in
 * C.
 */
final class Peer {
  static final long FOREVER = Integer.MAX_VALUE;

  /** What a peer does, and its number in the ledger. */
  record Position(boolean sends, int number) {
    static final Position SENDER = new Position(true, 0);
    static final Position RECEIVER = new Position(false, 0);
  }

  private Peer() {}

  /** Returns once the peer has the queue open. */
  static Child start(
      boolean inJava, Position position, Kind kind, Path queue, Path ledger, long count)
      throws IOException {
    List<String> command = inJava ? Child.java(Peer.class) : Child.cProgram("peer");
    command.addAll(
        List.of(
            position.sends() ? "send" : "receive",
            kind.word(),
            queue.toString(),
            ledger.toString(),
            Integer.toString(position.number()),
            Long.toString(count)));
    Child child = new Child(command);
    assertEquals("ready", child.readLine());
    return child;
  }

  public static void main(String[] args) throws Exception {
    Kind kind = Kind.valueOf(args[1].toUpperCase(Locale.ROOT));
    QueueOptions options = QueueOptions.defaults().mustExist();
    int number = Integer.parseInt(args[4]);
    int count = Integer.parseInt(args[5]);
    try (Ledger ledger = new Ledger(Path.of(args[3]))) {
      if (args[0].equals("send")) {
        send(kind.sender(Path.of(args[2]), options), ledger, number, count);
      } else {
        receive(kind.receiver(Path.of(args[2]), options), ledger, number, count);
      }
    }
  }

  private static void send(MessageSender sender, Ledger ledger, int number, int count)
      throws InterruptedException {
    try (sender) {
      System.out.println("ready");
      for (int i = 0; i < count; i++) {
        int id = ledger.newId(number);
        sender.put(TestMessages.message(id, id % 97 == 0 ? 3000 : 8 + id / Ledger.SENDERS % 120));
        ledger.acknowledge(id);
      }
    }
  }

  private static void receive(MessageReceiver receiver, Ledger ledger, int number, int count)
      throws InterruptedException {
    try (receiver) {
      System.out.println("ready");
      while (count > 0) {
        count -=
            receiver.drain(
                message -> ledger.deliver(TestMessages.idOf(message), number),
                Math.min(count, Ledger.DRAIN_LIMIT),
                Duration.ofDays(1));
        ledger.noteDrainEnded(number);
      }
    }
  }
}

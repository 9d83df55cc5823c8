package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static io.tandem.ipc.TopicLedger.DRAIN_LIMIT;
import static io.tandem.ipc.TopicLedger.SENDERS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * A process on a topic, which keeps a {@link TopicLedger}. native/tests has its counterpart in C.
 */
final class TopicPeer {
  static final int FOREVER = Integer.MAX_VALUE;

  private static final Duration WATCHER_TIMEOUT = Duration.ofMillis(50);

  enum Role {
    SENDER,
    RECEIVER,
    WATCHER
  }

  private final TopicLedger ledger;
  private final int number;
  private final int count;

  /** One more than the highest id from each sender. */
  private final int[] idsPassed = new int[SENDERS];

  private int done;

  /**
   * The number is that of a sender, or of a receiver's group. A watcher that has a count expects
   * only one sender.
   */
  TopicPeer(TopicLedger ledger, int number, int count) {
    this.ledger = ledger;
    this.number = number;
    this.count = count;
  }

  /** Returns once the peer has the topic open. */
  static Child start(boolean inJava, Role role, Path topic, Path ledger, int number, int count)
      throws IOException {
    List<String> command = inJava ? Child.java(TopicPeer.class) : Child.cProgram("topic_peer");
    for (Object argument : List.of(role, topic, ledger, number, count)) {
      command.add(argument.toString());
    }
    Child child = new Child(command);
    assertEquals("ready", child.readLine());
    return child;
  }

  public static void main(String[] args) throws Exception {
    Role role = Role.valueOf(args[0]);
    Path file = Path.of(args[1]);
    try (TopicLedger ledger = new TopicLedger(Path.of(args[2]));
        AutoCloseable topic =
            switch (role) {
              case SENDER -> Topic.openSender(file);
              case RECEIVER -> Topic.openReceiver(file, args[3]);
              case WATCHER -> Topic.openWatcher(file);
            }) {
      TopicPeer peer = new TopicPeer(ledger, Integer.parseInt(args[3]), Integer.parseInt(args[4]));
      System.out.println("ready");
      switch (role) {
        case SENDER -> peer.send((TopicSender) topic);
        case RECEIVER -> peer.receive((TopicReceiver) topic);
        case WATCHER -> peer.watch((TopicReceiver) topic);
      }
    }
  }

  private void send(TopicSender sender) throws InterruptedException {
    for (int round = 0; done < count; round++) {
      int wanted = Math.min(1 + round % 5, count - done);
      int length = round % 97 == 0 ? 1000 : TestMessages.SHORTEST + round % 60;
      int first = ledger.newIds(number, wanted);
      int inBatch =
          sender.offerInPlace(
              wanted - 1,
              length,
              (view, i) -> view.putBytes(0, message(first + i * SENDERS, length)));
      for (int i = 0; i < wanted; i++, done++) {
        if (i >= inBatch) {
          sender.put(message(first + i * SENDERS, length));
        }
        ledger.acknowledge(first + i * SENDERS);
      }
    }
  }

  private void receive(TopicReceiver receiver) throws InterruptedException {
    while (done < count) {
      receiver.drainInPlace(this::noteDelivery, DRAIN_LIMIT, Duration.ofDays(1));
    }
  }

  void noteDelivery(Message message) {
    done++;
    ledger.deliver(ledger.checkIssued(idOf(message)), number);
  }

  /** The wait has a timeout, since the watcher may have missed the last messages. */
  private void watch(TopicReceiver watcher) throws InterruptedException {
    MessageHandler check =
        message -> {
          int id = ledger.checkIssued(idOf(message));
          assertTrue(count == FOREVER || id / SENDERS == done + watcher.missed(), "a miscount");
          assertTrue(advance(id), "a watcher went back");
        };
    while (done + watcher.missed() < count) {
      watcher.drain(check, DRAIN_LIMIT, WATCHER_TIMEOUT);
    }
    assertEquals(count, done + watcher.missed());
  }

  /** Counts a message, and returns whether it is its sender's latest so far. */
  private boolean advance(int id) {
    done++;
    boolean isLatest = id >= idsPassed[id % SENDERS];
    if (isLatest) {
      idsPassed[id % SENDERS] = id + 1;
    }
    return isLatest;
  }
}

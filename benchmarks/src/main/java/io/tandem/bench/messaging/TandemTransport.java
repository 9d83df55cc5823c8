package io.tandem.bench.messaging;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.time.Duration;

/** Tandem's queues, through offer and drain, with the default options. */
enum TandemTransport implements Transport {
  FIFO,
  FIFO_BATCHES,
  FIFO_POLLS,
  RING,
  TOPIC;

  private static final int BATCH = 64;
  private static final Duration LONG_ENOUGH = Duration.ofMinutes(1);
  static final QueueOptions OPTIONS = QueueOptions.defaults().withCapacity(Link.CAPACITY);

  @Override
  public Receiver receiver(Link link, Checker checker) throws IOException {
    MessageReceiver queue =
        switch (this) {
          case RING -> Ring.openReceiver(link.path(), OPTIONS);
          case TOPIC -> Topic.openReceiver(link.path(), "group", OPTIONS);
          default -> Fifo.open(link.path(), OPTIONS);
        };
    if (this == FIFO_POLLS) {
      return () -> {
        byte[] message = queue.poll();
        if (message == null) {
          return 0;
        }
        Payloads.read(message, checker);
        return 1;
      };
    }
    MessageHandler handler = message -> Payloads.read(message, checker);
    return link.sleeps()
        ? () -> queue.drain(handler, Link.RECEIVE_LIMIT, LONG_ENOUGH)
        : () -> queue.drain(handler, Link.RECEIVE_LIMIT);
  }

  @Override
  public Sender sender(Link link) throws IOException {
    int length = link.length();
    if (this == RING || this == TOPIC) {
      MessageSender queue =
          this == RING
              ? Ring.openSender(link.path(), OPTIONS)
              : Topic.openSender(link.path(), OPTIONS);
      byte[] message = new byte[length];
      return word -> queue.offer(Payloads.write(message, word)) ? 1 : 0;
    }
    Fifo fifo = Fifo.open(link.path(), OPTIONS);
    byte[][] messages = new byte[BATCH][length];
    if (this != FIFO_BATCHES) {
      byte[] message = messages[0];
      return word -> fifo.offer(Payloads.write(message, word)) ? 1 : 0;
    }
    return word -> {
      for (int i = 0; i < BATCH; i++) {
        Payloads.write(messages[i], word + i);
      }
      return fifo.offerBatch(messages, 0, BATCH);
    };
  }
}

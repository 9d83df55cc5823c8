package io.tandem.stress;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;

/**
 * Numbered messages from one actor to another. A queue costs too much to make for each race, so one
 * lasts as long as the JVM, and its file is deleted as soon as it is open.
 */
final class Channel {
  enum Arrival {
    NOTHING,
    WHOLE,
    DAMAGED,
    AHEAD_OF_EARLIER_WRITE
  }

  private static final int CAPACITY = 4096;
  private static final int MOST_WORDS = 24;
  private static final QueueOptions OPTIONS =
      QueueOptions.defaults().withCapacity(CAPACITY).mustCreate();

  private final MessageSender sender;
  private final MessageReceiver receiver;

  /** Plain memory that only the queue orders. It has more elements than the queue has messages. */
  private final long[] earlierWrites = new long[CAPACITY];

  private final ByteBuffer outgoing = ByteBuffer.allocate(MOST_WORDS * Long.BYTES);
  private long sent;
  private long received;
  private Arrival arrival = Arrival.NOTHING;

  private Channel(Path file, MessageSender sender, MessageReceiver receiver) throws IOException {
    this.sender = sender;
    this.receiver = receiver;
    Files.delete(file);
  }

  static Channel throughFifo() {
    Path file = newFile();
    try {
      return new Channel(file, Fifo.open(file, OPTIONS), Fifo.open(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Channel throughRing() {
    Path file = newFile();
    try {
      return new Channel(file, Ring.openSender(file, OPTIONS), Ring.openReceiver(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Channel throughTopic() {
    Path file = newFile();
    try {
      return new Channel(file, Topic.openSender(file, OPTIONS), Topic.openReceiver(file, "group"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void sendNext() {
    long number = sent + 1;
    earlierWrites[(int) (number % CAPACITY)] = number;
    outgoing.clear();
    for (int i = 0; i < wordsIn(number); i++) {
      outgoing.putLong(number);
    }
    if (sender.offer(outgoing.flip())) {
      sent = number;
    }
  }

  /** Takes all that is waiting, to stay close behind the sender, and returns the worst result. */
  Arrival receive() {
    arrival = Arrival.NOTHING;
    try {
      receiver.drain(this::inspect, CAPACITY);
    } catch (UncheckedIOException e) { // a header that is not yet written looks corrupt
      return Arrival.DAMAGED;
    }
    return arrival;
  }

  private void inspect(ByteBuffer message) {
    long number = ++received;
    boolean isWhole = message.remaining() == wordsIn(number) * Long.BYTES;
    while (isWhole && message.hasRemaining()) {
      isWhole = message.getLong() == number;
    }
    if (!isWhole) {
      arrival = Arrival.DAMAGED;
    } else if (earlierWrites[(int) (number % CAPACITY)] != number) {
      arrival = Arrival.AHEAD_OF_EARLIER_WRITE;
    } else if (arrival == Arrival.NOTHING) {
      arrival = Arrival.WHOLE;
    }
  }

  private static int wordsIn(long number) {
    return 1 + (int) (number % MOST_WORDS);
  }

  private static Path newFile() {
    return Path.of("/dev/shm", "tandem-stress-" + UUID.randomUUID());
  }
}

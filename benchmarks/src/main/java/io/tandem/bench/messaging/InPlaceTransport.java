package io.tandem.bench.messaging;

import static io.tandem.bench.messaging.Payloads.FOUR_WORDS;

import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.InPlaceReceiver;
import io.tandem.ipc.InPlaceSender;
import io.tandem.ipc.InPlaceWriter;
import io.tandem.ipc.Message;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Tandem's ring and topic through their in-place calls, with the default options. */
enum InPlaceTransport implements Transport {
  RING,
  RING_BATCHES,
  TOPIC,
  TOPIC_BATCHES,
  TOPIC_BESIDE_IDLE,
  TOPIC_KEYS;

  private static final int BATCH = 64;
  private static final int IDLE_SENDERS = 100;
  private static final int PARTITIONS = 8;
  private static final int KEYS = 1000;

  /** Keeps the idle senders reachable, so that the garbage collector does not close them. */
  private static final List<TopicSender> IDLE = new ArrayList<>();

  private static final class Batch implements InPlaceWriter, Sender {
    private final InPlaceSender queue;
    private final int length;
    private long first;

    Batch(InPlaceSender queue, int length) {
      this.queue = queue;
      this.length = length;
    }

    @Override
    public int send(long word) {
      first = word;
      return queue.offerInPlace(BATCH, length, this);
    }

    @Override
    public void write(Message message, int number) {
      Payloads.write(message, length, first + number);
    }
  }

  /** Each partition has its own sequence, which the checker takes for a sender's. */
  private static final class Keyed implements Sender {
    /** Too many for a branch predictor to learn. */
    private static final int DRAWS = 1 << 16;

    private final TopicSender queue;
    private final int[] keys = new SplittableRandom(1).ints(DRAWS, 0, KEYS).toArray();
    private final int[] partitionOfKey = new int[KEYS];
    private final long[] nextWord = new long[PARTITIONS];

    Keyed(TopicSender queue) {
      this.queue = queue;
      Arrays.setAll(nextWord, Checker::firstWordOf);
      List<TopicSender> views =
          IntStream.range(0, PARTITIONS).mapToObj(queue::forPartition).toList();
      Arrays.setAll(partitionOfKey, key -> views.indexOf(queue.forKey(key)));
    }

    @Override
    public int send(long word) {
      int key = keys[(int) word & (DRAWS - 1)];
      TopicSender view = queue.forKey(key);
      Message message = view.claim(FOUR_WORDS);
      if (message == null) {
        return 0;
      }
      Payloads.write(message, FOUR_WORDS, nextWord[partitionOfKey[key]]++);
      view.commit();
      return 1;
    }
  }

  /** The partitions' rings add up to the buffer that the others have. */
  private QueueOptions options() {
    return this == TOPIC_KEYS
        ? TandemTransport.OPTIONS
            .withPartitions(PARTITIONS)
            .withCapacity(Link.CAPACITY / PARTITIONS)
        : TandemTransport.OPTIONS;
  }

  private boolean isRing() {
    return this == RING || this == RING_BATCHES;
  }

  @Override
  public Receiver receiver(Link link, Checker checker) throws IOException {
    InPlaceReceiver queue =
        isRing()
            ? Ring.openReceiver(link.path(), TandemTransport.OPTIONS)
            : Topic.openReceiver(link.path(), "group " + link.group(), options());
    List<InPlaceHandler> handlers =
        List.of(
            message -> Payloads.read(message, checker),
            message -> Payloads.read(message, checker),
            message -> Payloads.read(message, checker));
    return link.receiverWith(handlers, handler -> queue.drainInPlace(handler, Link.RECEIVE_LIMIT));
  }

  @Override
  public Sender sender(Link link) throws IOException {
    if (this == TOPIC_KEYS) {
      return new Keyed(Topic.openSender(link.path(), options()));
    }
    while (this == TOPIC_BESIDE_IDLE && IDLE.size() < IDLE_SENDERS) {
      IDLE.add(Topic.openSender(link.path(), TandemTransport.OPTIONS));
    }
    InPlaceSender queue =
        isRing()
            ? Ring.openSender(link.path(), TandemTransport.OPTIONS)
            : Topic.openSender(link.path(), TandemTransport.OPTIONS);
    if (this == RING_BATCHES || this == TOPIC_BATCHES) {
      return new Batch(queue, link.length());
    }
    int length = link.length();
    return new Sender() {
      @Override
      public int send(long word) {
        return length == FOUR_WORDS ? send(word, FOUR_WORDS) : send(word, length);
      }

      private int send(long word, int length) {
        Message message = queue.claim(length);
        if (message == null) {
          return 0;
        }
        Payloads.write(message, length, word);
        queue.commit();
        return 1;
      }

      @Override
      public void stallInMessage() {
        while (queue.claim(link.length()) == null) {}
      }
    };
  }
}

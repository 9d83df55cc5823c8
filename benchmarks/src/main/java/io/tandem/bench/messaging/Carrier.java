package io.tandem.bench.messaging;

/** The contenders of the messaging suites. */
enum Carrier {
  FIFO("Fifo", true),
  FIFO_BATCHES("Fifo, batches of 64", true),
  FIFO_POLLS("Fifo, single polls", true),
  RING("Ring", true),
  RING_BATCHES("Ring, batches of 64", true),
  TOPIC("Topic", true),
  TOPIC_BATCHES("Topic, batches of 64", true),
  TOPIC_BESIDE_IDLE("Topic, beside 100 idle senders", true),
  TOPIC_KEYS("Topic, 1,000 keys in 8 partitions", true),
  ONE_TO_ONE("Agrona OneToOne", false),
  MANY_TO_ONE("Agrona ManyToOne", false),
  AERON("Aeron IPC", false),
  AERON_SHARED("Aeron IPC, one shared log", false),
  CHRONICLE("Chronicle Queue", false),
  SOCKET("Unix socket", false),
  CACHE_LINE("one cache line, the limit", false),
  LINKED_DEQUE("ConcurrentLinkedDeque", false),
  JCTOOLS("JCTools SpscArrayQueue", false),
  DISRUPTOR("Disruptor", false);

  final String label;
  final boolean isOurs;

  Carrier(String label, boolean isOurs) {
    this.label = label;
    this.isOurs = isOurs;
  }

  /** Whether it is a special way to use a queue that has a plain row beside it. */
  boolean isVariant() {
    return switch (this) {
      case FIFO_BATCHES, RING_BATCHES, TOPIC_BATCHES, TOPIC_BESIDE_IDLE, TOPIC_KEYS -> true;
      default -> false;
    };
  }

  /** Whether a receive that returns fewer messages than its limit has emptied the queue. */
  boolean drainsBatches() {
    return this != FIFO_POLLS && this != LINKED_DEQUE && this != CHRONICLE;
  }

  /**
   * Whether it is measured in slices. Chronicle is not, because its files grow for as long as it
   * runs, and it makes garbage.
   */
  boolean takesTurns() {
    return this != CHRONICLE;
  }

  Transport transport(Link link) {
    return switch (this) {
      case FIFO, FIFO_BATCHES, FIFO_POLLS -> TandemTransport.valueOf(name());
      case RING, TOPIC ->
          link.copies() || link.sleeps()
              ? TandemTransport.valueOf(name())
              : InPlaceTransport.valueOf(name());
      case RING_BATCHES, TOPIC_BATCHES, TOPIC_BESIDE_IDLE, TOPIC_KEYS ->
          InPlaceTransport.valueOf(name());
      case ONE_TO_ONE, MANY_TO_ONE -> AgronaTransport.valueOf(name());
      case AERON -> AeronTransport.EXCLUSIVE;
      case AERON_SHARED -> AeronTransport.SHARED;
      case CHRONICLE -> ChronicleTransport.QUEUE;
      case SOCKET -> SocketTransport.UNIX;
      case CACHE_LINE -> CacheLineTransport.ONE_LINE;
      case LINKED_DEQUE -> new HeapTransports.LinkedDeque();
      case JCTOOLS -> new HeapTransports.JcTools(link);
      case DISRUPTOR -> new HeapTransports.Disruptor(link);
    };
  }
}

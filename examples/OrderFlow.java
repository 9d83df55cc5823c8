package examples;

import io.tandem.atomic.NativeMemory;
import io.tandem.ipc.Message;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;

/**
 * A gateway sends orders by instrument, and workers keep a book for each instrument. Any of them
 * may be killed and started again. The arguments are gateway, worker or audit, and the books' file.
 */
public final class OrderFlow {
  private static final String TOPIC = "order-flow";
  private static final QueueOptions OPTIONS =
      QueueOptions.defaults().withPartitions(8).withCapacity(1 << 20);
  private static final int INSTRUMENTS = 100;

  // An order's fields. Its number counts the earlier orders for its instrument.
  private static final int INSTRUMENT = 0;
  private static final int NUMBER = 4;
  private static final int QUANTITY = 8;

  /** The file has a word for each book, {@code orders:32 | position:32}, and then this count. */
  private static final int SENT = 8 * INSTRUMENTS;

  private final NativeMemory books;

  private OrderFlow(NativeMemory books) {
    this.books = books;
  }

  private static int quantityOf(long order) {
    return (int) (order % 7) - 2;
  }

  /** After a kill it may send its last order again, which the book then ignores. */
  private void runGateway() throws IOException, InterruptedException {
    try (TopicSender out = Topic.openSender(TOPIC, OPTIONS)) {
      System.out.println("ready");
      ByteBuffer order = ByteBuffer.allocate(12);
      for (long sent = books.getLong(SENT); ; books.setLong(SENT, ++sent)) {
        int instrument = (int) (sent % INSTRUMENTS);
        order.putInt(INSTRUMENT, instrument).putInt(NUMBER, (int) (sent / INSTRUMENTS));
        out.forKey(instrument).put(order.putInt(QUANTITY, quantityOf(sent)).clear());
        if (sent % 1000 == 0) {
          Thread.sleep(1);
        }
      }
    }
  }

  private void runWorker() throws IOException, InterruptedException {
    try (TopicReceiver in = Topic.openReceiver(TOPIC, "books", OPTIONS)) {
      System.out.println("ready");
      while (true) {
        in.drainInPlace(this::book, 256, Duration.ofSeconds(1));
      }
    }
  }

  /** It takes no lock, since no other worker has this instrument in hand. */
  private void book(Message order) {
    int offset = 8 * order.getInt(INSTRUMENT);
    long book = books.getLong(offset);
    long orders = book >>> 32;
    if (order.getInt(NUMBER) > orders) {
      throw new IllegalStateException("an order is lost or out of place");
    }
    if (order.getInt(NUMBER) == orders) { // or else a kill has repeated it
      int position = (int) book + order.getInt(QUANTITY);
      books.setLong(offset, (orders + 1) << 32 | Integer.toUnsignedLong(position));
    }
  }

  /** Once the gateway has stopped, this works out each book again from the orders' definition. */
  private void audit() throws IOException, InterruptedException {
    while (Queues.stats(TOPIC).messages() > 0) {
      Thread.sleep(10);
    }
    long sent = books.getLong(SENT);
    for (int instrument = 0; instrument < INSTRUMENTS; instrument++) {
      long book = books.getLong(8L * instrument);
      long end = instrument + (book >>> 32) * INSTRUMENTS;
      int position = 0;
      for (long order = instrument; order < end; order += INSTRUMENTS) {
        position += quantityOf(order);
      }
      if (end < sent || position != (int) book) {
        throw new IllegalStateException("the book of instrument " + instrument + " is wrong");
      }
    }
    System.out.println(sent + " orders, and every book is right");
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    try (NativeMemory books = NativeMemory.map(Path.of(args[1]), SENT + 8)) {
      OrderFlow flow = new OrderFlow(books);
      switch (args[0]) {
        case "gateway" -> flow.runGateway();
        case "worker" -> flow.runWorker();
        case "audit" -> flow.audit();
        default -> throw new IllegalArgumentException("give gateway, worker or audit");
      }
    }
  }
}

package examples;

import examples.orders.MessageHeaderDecoder;
import examples.orders.MessageHeaderEncoder;
import examples.orders.OrderDecoder;
import examples.orders.OrderEncoder;
import examples.orders.Side;
import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.agrona.concurrent.UnsafeBuffer;

/** SBE codecs, made from orders.xml, that write and read orders in a topic's own memory. */
public final class SbeOrders {
  private static final int ORDERS_EACH = 100_000;

  private SbeOrders() {}

  private static final class Desk {
    private static final int LENGTH =
        MessageHeaderEncoder.ENCODED_LENGTH + OrderEncoder.BLOCK_LENGTH;

    private final MessageHeaderEncoder header = new MessageHeaderEncoder();
    private final OrderEncoder order = new OrderEncoder();
    private final TopicSender out;
    private final UnsafeBuffer ring;

    Desk(TopicSender out) {
      this.out = out;
      ring = new UnsafeBuffer(out.buffer()); // a sender's buffer never changes
    }

    void send(long id, Side side, int quantity) throws InterruptedException {
      int index = out.claimInPlace(LENGTH, Duration.ofSeconds(1));
      if (index < 0) {
        throw new IllegalStateException("the topic is full");
      }
      order.wrapAndApplyHeader(ring, index, header).id(id).side(side).quantity(quantity);
      out.commit();
    }
  }

  private static final class Book implements InPlaceHandler {
    private final MessageHeaderDecoder header = new MessageHeaderDecoder();
    private final OrderDecoder order = new OrderDecoder();
    private final UnsafeBuffer ring = new UnsafeBuffer();
    private long orders;
    private long position;

    @Override
    @SuppressWarnings("ReferenceEquality") // equals would compare the bytes
    public void onMessage(ByteBuffer buffer, int index, int length) {
      if (ring.byteBuffer() != buffer) { // each sender has a buffer of its own
        ring.wrap(buffer);
      }
      order.wrapAndApplyHeader(ring, index, header);
      position += order.side() == Side.BUY ? order.quantity() : -order.quantity();
      orders++;
    }
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    String name = "sbe-orders-" + ProcessHandle.current().pid();
    Book book = new Book();
    TopicReceiver in = Topic.openReceiver(name, "book");
    try (in;
        TopicSender buys = Topic.openSender(name);
        TopicSender sells = Topic.openSender(name)) {
      Desk buyer = new Desk(buys);
      Desk seller = new Desk(sells);
      for (long id = 0; id < ORDERS_EACH; id++) {
        buyer.send(id, Side.BUY, 5);
        seller.send(id, Side.SELL, 2);
      }
      int handled;
      do {
        handled = in.drainInPlace(book, 1024);
      } while (handled > 0);
    } finally {
      Queues.remove(name);
    }
    if (book.orders != 2L * ORDERS_EACH || book.position != 3L * ORDERS_EACH) {
      throw new IllegalStateException(
          "wrong: " + book.orders + " orders, position " + book.position);
    }
    System.out.println(book.orders + " orders, position " + book.position);
  }
}

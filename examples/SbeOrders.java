package examples;

import examples.orders.MessageHeaderDecoder;
import examples.orders.MessageHeaderEncoder;
import examples.orders.OrderDecoder;
import examples.orders.OrderEncoder;
import examples.orders.Side;
import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.Message;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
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
    private final UnsafeBuffer bytes = new UnsafeBuffer();

    Desk(TopicSender out) {
      this.out = out;
    }

    void send(long id, Side side, int quantity) throws InterruptedException {
      Message message = out.claim(LENGTH, Duration.ofSeconds(1));
      if (message == null) {
        throw new IllegalStateException("the topic is full");
      }
      bytes.wrap(message.address(), message.length());
      order.wrapAndApplyHeader(bytes, 0, header).id(id).side(side).quantity(quantity);
      out.commit();
    }
  }

  private static final class Book implements InPlaceHandler {
    private final MessageHeaderDecoder header = new MessageHeaderDecoder();
    private final OrderDecoder order = new OrderDecoder();
    private final UnsafeBuffer bytes = new UnsafeBuffer();
    private long orders;
    private long position;

    @Override
    public void onMessage(Message message) {
      bytes.wrap(message.address(), message.length());
      order.wrapAndApplyHeader(bytes, 0, header);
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

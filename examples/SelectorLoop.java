package examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;

/** One thread prints what comes from a FIFO, a topic and a UDP socket, until it reads "stop". */
public final class SelectorLoop {
  private final ByteBuffer datagram = ByteBuffer.allocate(1500);
  private boolean isStopped;

  private SelectorLoop() {}

  private void print(ByteBuffer message) {
    String text = UTF_8.decode(message).toString();
    System.out.println(text);
    isStopped |= text.equals("stop");
  }

  private void run(Selector selector, DatagramChannel socket) throws IOException {
    while (!isStopped) {
      selector.select();
      for (SelectionKey key : selector.selectedKeys()) {
        if (key.attachment() instanceof MessageReceiver queue) {
          queue.drain(this::print, 100); // the limit keeps one queue from starving the others
          queue.rearm();
        } else if (socket.receive(datagram.clear()) != null) {
          print(datagram.flip());
        }
      }
      selector.selectedKeys().clear();
    }
  }

  public static void main(String[] args) throws IOException {
    try (MessageReceiver alerts = Fifo.open("alerts");
        MessageReceiver news = Topic.openReceiver("news", "printers");
        DatagramChannel socket = DatagramChannel.open();
        Selector selector = Selector.open()) {
      socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      socket.configureBlocking(false).register(selector, SelectionKey.OP_READ);
      alerts.readyChannel().register(selector, SelectionKey.OP_READ, alerts);
      news.readyChannel().register(selector, SelectionKey.OP_READ, news);
      System.out.println("listening on UDP port " + socket.socket().getLocalPort());
      new SelectorLoop().run(selector, socket);
    }
  }
}

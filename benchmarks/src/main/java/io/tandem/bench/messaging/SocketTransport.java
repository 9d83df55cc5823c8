package io.tandem.bench.messaging;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;

/**
 * A Unix stream socket for each sender. Each message is one write, and each read takes as many
 * messages as are waiting.
 */
enum SocketTransport implements Transport {
  UNIX;

  private record Connection(SocketChannel channel, ByteBuffer received) {
    int read(int length, Checker checker) {
      try {
        channel.read(received);
      } catch (IOException senderHasFinished) {
        return 0;
      }
      int filled = received.position();
      int count = filled / length;
      received.rewind();
      for (int i = 1; i <= count; i++) {
        Payloads.read(received.limit(i * length), checker);
      }
      received.limit(filled).compact();
      return count;
    }
  }

  @Override
  public Receiver receiver(Link link, Checker checker) throws IOException {
    ServerSocketChannel server =
        ServerSocketChannel.open(StandardProtocolFamily.UNIX)
            .bind(UnixDomainSocketAddress.of(link.path()));
    List<Connection> connections = new ArrayList<>();
    return () -> {
      while (connections.size() < link.senders()) {
        SocketChannel channel = server.accept();
        channel.configureBlocking(link.sleeps());
        connections.add(
            new Connection(channel, ByteBuffer.allocateDirect(Link.RECEIVE_LIMIT * link.length())));
      }
      int count = 0;
      for (Connection connection : connections) {
        count += connection.read(link.length(), checker);
      }
      return count;
    };
  }

  @Override
  public Sender sender(Link link) throws IOException {
    SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(link.path()));
    channel.setOption(
        StandardSocketOptions.SO_SNDBUF, Link.CAPACITY); // as far as the kernel allows
    ByteBuffer message = ByteBuffer.allocateDirect(link.length());
    return word -> {
      Payloads.write(message.clear(), word);
      try {
        channel.write(message.flip());
      } catch (IOException receiverHasFinished) {
        return 0;
      }
      return 1;
    };
  }
}

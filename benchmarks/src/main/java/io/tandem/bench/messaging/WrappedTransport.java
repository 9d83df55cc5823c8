package io.tandem.bench.messaging;

import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A topic whose buffers are wrapped as an SBE codec wraps them. Its payloads then go through the
 * same code as the competitors', with no bounds checks, which shows what a ByteBuffer's checks
 * cost.
 */
enum WrappedTransport implements Transport {
  TOPIC;

  @Override
  public Receiver receiver(Link link, Checker checker) throws IOException {
    TopicReceiver topic = Topic.openReceiver(link.path(), "group", TandemTransport.OPTIONS);
    UnsafeBuffer wrapper = new UnsafeBuffer(new byte[0]);
    InPlaceHandler handler =
        (buffer, index, length) -> {
          if (isStale(wrapper, buffer)) {
            wrapper.wrap(buffer);
          }
          Payloads.read(wrapper, index, length, checker);
        };
    return () -> topic.drainInPlace(handler, Link.RECEIVE_LIMIT);
  }

  @SuppressWarnings("ReferenceEquality") // equals would compare the bytes
  private static boolean isStale(UnsafeBuffer wrapper, ByteBuffer buffer) {
    return wrapper.byteBuffer() != buffer;
  }

  @Override
  public Sender sender(Link link) throws IOException {
    TopicSender topic = Topic.openSender(link.path(), TandemTransport.OPTIONS);
    UnsafeBuffer wrapper = new UnsafeBuffer(topic.buffer());
    int length = link.length();
    return word -> {
      int index = topic.claimInPlace(length);
      if (index < 0) {
        return 0;
      }
      Payloads.write(wrapper, index, length, word);
      topic.commit();
      return 1;
    };
  }
}

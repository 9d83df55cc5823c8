package io.tandem.bench.messaging;

import static io.tandem.bench.messaging.Payloads.FOUR_WORDS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.List;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.ManyToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.OneToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/** Agrona's rings in a mapped file. */
enum AgronaTransport implements Transport {
  ONE_TO_ONE,
  MANY_TO_ONE;

  private static final int MESSAGE_TYPE = 1;

  private RingBuffer open(Link link) throws IOException {
    try (FileChannel file = FileChannel.open(link.path(), READ, WRITE, CREATE)) {
      long size = (long) Link.CAPACITY + RingBufferDescriptor.TRAILER_LENGTH;
      UnsafeBuffer bytes =
          new UnsafeBuffer(file.map(FileChannel.MapMode.READ_WRITE, 0, size).load());
      return this == ONE_TO_ONE ? new OneToOneRingBuffer(bytes) : new ManyToOneRingBuffer(bytes);
    }
  }

  @Override
  public Receiver receiver(Link link, Checker checker) throws IOException {
    RingBuffer ring = open(link);
    List<MessageHandler> handlers =
        List.of(
            (type, buffer, start, length) -> Payloads.read(buffer, start, length, checker),
            (type, buffer, start, length) -> Payloads.read(buffer, start, length, checker),
            (type, buffer, start, length) -> Payloads.read(buffer, start, length, checker));
    return link.receiverWith(handlers, handler -> ring.read(handler, Link.RECEIVE_LIMIT));
  }

  @Override
  public Sender sender(Link link) throws IOException {
    RingBuffer ring = open(link);
    if (link.copies()) {
      byte[] message = new byte[link.length()];
      UnsafeBuffer wrapper = new UnsafeBuffer(message);
      return word ->
          ring.write(MESSAGE_TYPE, wrapper, 0, Payloads.write(message, word).length) ? 1 : 0;
    }
    int length = link.length();
    return new Sender() {
      @Override
      public int send(long word) {
        return length == FOUR_WORDS ? send(word, FOUR_WORDS) : send(word, length);
      }

      private int send(long word, int length) {
        int start = ring.tryClaim(MESSAGE_TYPE, length);
        if (start < 0) {
          return 0;
        }
        Payloads.write(ring.buffer(), start, length, word);
        ring.commit(start);
        return 1;
      }

      @Override
      public void stallInMessage() {
        while (ring.tryClaim(MESSAGE_TYPE, link.length()) < 0) {}
      }
    };
  }
}

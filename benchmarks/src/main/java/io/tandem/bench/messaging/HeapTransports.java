package io.tandem.bench.messaging;

import com.lmax.disruptor.BusySpinWaitStrategy;
import com.lmax.disruptor.EventPoller;
import com.lmax.disruptor.RingBuffer;
import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicLong;
import org.jctools.queues.MessagePassingQueue;
import org.jctools.queues.SpscArrayQueue;

/** Competitors that work only between the threads of one JVM. Each object serves one link. */
final class HeapTransports {
  private HeapTransports() {}

  private static int slotsFor(Link link) {
    return Link.CAPACITY / link.length();
  }

  /** A new array for each message. The sender holds back at the same bound as the others. */
  static final class LinkedDeque implements Transport {
    private static final int REPORT_EVERY = 1024;

    private final Queue<byte[]> queue = new ConcurrentLinkedDeque<>();
    private final AtomicLong received = new AtomicLong();

    @Override
    public Receiver receiver(Link link, Checker checker) {
      long[] count = new long[32];
      return () -> {
        byte[] message = queue.poll();
        if (message == null) {
          return 0;
        }
        Payloads.read(message, checker);
        if (++count[16] % REPORT_EVERY == 0) {
          received.setRelease(count[16]);
        }
        return 1;
      };
    }

    @Override
    public Sender sender(Link link) {
      int slots = slotsFor(link);
      return word ->
          word - received.getAcquire() < slots
                  && queue.offer(Payloads.write(new byte[link.length()], word))
              ? 1
              : 0;
    }
  }

  /** A new array for each message. */
  static final class JcTools implements Transport {
    private final SpscArrayQueue<byte[]> queue;

    JcTools(Link link) {
      queue = new SpscArrayQueue<>(slotsFor(link));
    }

    @Override
    public Receiver receiver(Link link, Checker checker) {
      MessagePassingQueue.Consumer<byte[]> consumer = message -> Payloads.read(message, checker);
      return () -> queue.drain(consumer, Link.RECEIVE_LIMIT);
    }

    @Override
    public Sender sender(Link link) {
      return word -> queue.relaxedOffer(Payloads.write(new byte[link.length()], word)) ? 1 : 0;
    }
  }

  /** Arrays that are made once, and written in place. */
  static final class Disruptor implements Transport {
    private final RingBuffer<byte[]> ring;

    Disruptor(Link link) {
      ring =
          RingBuffer.createSingleProducer(
              () -> new byte[link.length()], slotsFor(link), new BusySpinWaitStrategy());
    }

    @Override
    public Receiver receiver(Link link, Checker checker) {
      EventPoller<byte[]> poller = ring.newPoller();
      ring.addGatingSequences(poller.getSequence());
      EventPoller.Handler<byte[]> handler =
          (message, sequence, endsBatch) -> {
            Payloads.read(message, checker);
            return true;
          };
      return () -> {
        long before = poller.getSequence().get();
        try {
          poller.poll(handler);
        } catch (Exception e) {
          throw new IOException(e);
        }
        return (int) (poller.getSequence().get() - before);
      };
    }

    @Override
    public Sender sender(Link link) {
      return word -> {
        long slot = ring.next();
        Payloads.write(ring.get(slot), word);
        ring.publish(slot);
        return 1;
      };
    }
  }
}

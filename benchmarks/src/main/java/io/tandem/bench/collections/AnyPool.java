package io.tandem.bench.collections;

import io.tandem.collection.LongQueue;
import io.tandem.collection.LongStack;
import io.tandem.reclaim.Reclamation;
import java.util.Collections;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jctools.queues.MpmcArrayQueue;

/** A stack or a queue. Every element is 1, so that no competitor pays for boxing. */
interface AnyPool {
  int CAPACITY = 1 << 16;

  boolean put();

  /** Returns 0 if it is empty. */
  long take();

  static AnyPool create(Contender contender, Reclamation scheme) {
    return switch (contender) {
      case LONG_STACK -> new OurStack(LongStack.create(scheme, CAPACITY));
      case LONG_QUEUE -> new OurQueue(LongQueue.create(scheme, CAPACITY));
      case LINKED_DEQUE -> new Competitor(Collections.asLifoQueue(new ConcurrentLinkedDeque<>()));
      case LINKED_QUEUE -> new Competitor(new ConcurrentLinkedQueue<>());
      case ARRAY_QUEUE -> new Competitor(new MpmcArrayQueue<>(CAPACITY));
      default -> throw new IllegalArgumentException(contender + " is not a stack or a queue");
    };
  }

  record OurStack(LongStack stack) implements AnyPool {
    @Override
    public boolean put() {
      return stack.push(1);
    }

    @Override
    public long take() {
      return stack.pop(0);
    }
  }

  record OurQueue(LongQueue queue) implements AnyPool {
    @Override
    public boolean put() {
      return queue.offer(1);
    }

    @Override
    public long take() {
      return queue.poll(0);
    }
  }

  record Competitor(Queue<Long> queue) implements AnyPool {
    private static final Long ELEMENT = 1L;

    @Override
    public boolean put() {
      return queue.offer(ELEMENT);
    }

    @Override
    public long take() {
      Long element = queue.poll();
      return element == null ? 0 : element;
    }
  }
}

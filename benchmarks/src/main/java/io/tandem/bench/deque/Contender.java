package io.tandem.bench.deque;

import static io.tandem.bench.deque.Scratch.ELEMENT;

import io.tandem.deque.Engine;
import io.tandem.deque.LongDeque;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The deques that are compared. */
public enum Contender {
  JAVA("LongDeque JAVA", true),
  COMPACT("LongDeque COMPACT", true),
  WIDE("LongDeque WIDE", true),
  PAPER("LongDeque PAPER", true),
  CONCURRENT_LINKED("ConcurrentLinkedDeque", false),
  LINKED_BLOCKING("LinkedBlockingDeque", false),
  LOCKED_ARRAY("ArrayDeque under a lock", false);

  private static final long ROOM = 1_000_000;

  final String label;
  final boolean isOurs;

  Contender(String label, boolean isOurs) {
    this.label = label;
    this.isOurs = isOurs;
  }

  /** What {@code LongDeque.create} chooses on this JDK and this machine. */
  static Contender ofDefaultEngine() {
    try (LongDeque deque = LongDeque.create(ROOM)) {
      return valueOf(deque.engine().name());
    }
  }

  /** Holding {@code depth} elements, with room for a million more. */
  AnyDeque create(int depth) {
    AnyDeque deque =
        switch (this) {
          case CONCURRENT_LINKED -> new Jdk(new ConcurrentLinkedDeque<>());
          case LINKED_BLOCKING -> new Jdk(new LinkedBlockingDeque<>());
          case LOCKED_ARRAY -> new Locked(new ArrayDeque<>(), new ReentrantLock());
          default -> new Ours(LongDeque.create(Engine.valueOf(name()), depth + ROOM));
        };
    for (int i = 0; i < depth; i++) {
      deque.offerLast();
    }
    return deque;
  }

  private static long unboxed(@Nullable Long element) {
    return element == null ? 0 : element;
  }

  private record Ours(LongDeque deque) implements AnyDeque {
    @Override
    public void offerFirst() {
      deque.offerFirst(1);
    }

    @Override
    public void offerLast() {
      deque.offerLast(1);
    }

    @Override
    public long pollFirst() {
      return deque.pollFirst(0);
    }

    @Override
    public long pollLast() {
      return deque.pollLast(0);
    }

    @Override
    public long passBatch(Scratch scratch) {
      deque.offerLast(scratch.longs, 0, BATCH);
      return deque.pollFirst(scratch.longs, 0, BATCH);
    }
  }

  private record Jdk(Deque<Long> deque) implements AnyDeque {
    @Override
    public void offerFirst() {
      deque.offerFirst(ELEMENT);
    }

    @Override
    public void offerLast() {
      deque.offerLast(ELEMENT);
    }

    @Override
    public long pollFirst() {
      return unboxed(deque.pollFirst());
    }

    @Override
    public long pollLast() {
      return unboxed(deque.pollLast());
    }

    @Override
    public long passBatch(Scratch scratch) {
      deque.addAll(scratch.boxes);
      if (deque instanceof BlockingQueue<Long> queue) {
        scratch.drained.clear();
        return queue.drainTo(scratch.drained, BATCH);
      }
      for (int i = 0; i < BATCH; i++) {
        scratch.longs[i] = pollFirst();
      }
      return BATCH;
    }
  }

  /** Nothing under the lock can throw, so there is no finally. */
  @SuppressWarnings("LockNotBeforeTry")
  private record Locked(ArrayDeque<Long> deque, ReentrantLock lock) implements AnyDeque {
    @Override
    public void offerFirst() {
      lock.lock();
      deque.offerFirst(ELEMENT);
      lock.unlock();
    }

    @Override
    public void offerLast() {
      lock.lock();
      deque.offerLast(ELEMENT);
      lock.unlock();
    }

    @Override
    public long pollFirst() {
      lock.lock();
      Long element = deque.pollFirst();
      lock.unlock();
      return unboxed(element);
    }

    @Override
    public long pollLast() {
      lock.lock();
      Long element = deque.pollLast();
      lock.unlock();
      return unboxed(element);
    }

    @Override
    public long passBatch(Scratch scratch) {
      lock.lock();
      deque.addAll(scratch.boxes);
      lock.unlock();
      lock.lock();
      for (int i = 0; i < BATCH; i++) {
        scratch.longs[i] = unboxed(deque.pollFirst());
      }
      lock.unlock();
      return BATCH;
    }
  }
}

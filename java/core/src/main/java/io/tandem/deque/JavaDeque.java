package io.tandem.deque;

import static io.tandem.deque.JavaHeader.EMPTY;
import static io.tandem.deque.JavaHeader.PUSHED;
import static io.tandem.deque.JavaHeader.STABLE;
import static io.tandem.deque.JavaHeader.statusOf;
import static io.tandem.deque.JavaNodes.NONE;
import static io.tandem.deque.JavaNodes.chain;
import static io.tandem.deque.JavaNodes.linkOffset;
import static io.tandem.deque.JavaNodes.neighbour;
import static io.tandem.deque.JavaNodes.relinked;
import static io.tandem.deque.JavaNodes.setNeighbour;
import static io.tandem.deque.JavaNodes.setValue;
import static io.tandem.deque.JavaNodes.value;
import static io.tandem.internal.Words.LONG;

import io.tandem.internal.Region;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.LongConsumer;

/** The pure-Java twin of COMPACT. */
final class JavaDeque extends LongDeque {
  /*
   * Every change to the header adds one to its count. A thread reads the header and whatever nodes
   * it needs, and then proves that all of it was current: by a CAS that still finds the count, or
   * by isCurrent. A push or pop takes effect at its swing.
   *
   * A push links its nodes inward before the swing, but cannot link the old end outward. So it
   * guesses its own outward link: the node that this thread will push next at that side. Each side
   * has a cache of its own, which keeps the guess right, and a push is then one CAS. After a wrong
   * guess the status is PUSHED, and every operation makes that link before it changes the header,
   * so at most one link is ever missing.
   */

  /** The most elements that one swing adds or removes. */
  private static final int RUN_NODES = 64;

  private static final int STALE = -1;

  private final Region region;
  private final ByteBuffer arena;
  private final JavaNodePool pool;
  private final JavaHeader header = new JavaHeader();

  JavaDeque(int capacity) {
    super(Engine.JAVA, capacity);
    int spare = THREADS * (2 * JavaNodePool.BUNDLE_NODES + RUN_NODES) + JavaNodePool.BUNDLE_NODES;
    region =
        Region.allocate((long) (JavaNodes.FIRST_NODE + capacity + spare) * JavaNodes.NODE_BYTES);
    arena = region.chunkAt(0).order(ByteOrder.nativeOrder());
    pool = new JavaNodePool(arena, capacity + spare);
  }

  @Override
  boolean offer(int side, long value) {
    int slot = slots.ofCurrentThread();
    int node = takeNode(slot, side);
    setValue(arena, node, value);
    setNeighbour(arena, node, side, chain(arena, node));
    if (push(slot, side, node, node, 1) == 0) {
      pool.free(slot, side, node);
      return false;
    }
    return true;
  }

  @Override
  int offerBatch(int side, long[] source, int offset, int length) {
    int slot = slots.ofCurrentThread();
    int done = 0;
    while (done < length) {
      int first = takeNode(slot, side);
      setValue(arena, first, source[offset + done]);
      int wanted = Math.min(length - done, RUN_NODES);
      int last = first;
      int filled = 1;
      for (int node; filled < wanted && (node = pool.take(slot, side)) != NONE; filled++) {
        setValue(arena, node, source[offset + done + filled]);
        setNeighbour(arena, node, 1 - side, last);
        setNeighbour(arena, last, side, node);
        last = node;
      }
      int pushed = push(slot, side, first, last, filled);
      // What did not fit is freed from the outside in, since the pushed nodes are no longer ours.
      for (; filled > pushed; filled--) {
        int inner = neighbour(arena, last, 1 - side);
        pool.free(slot, side, last);
        last = inner;
      }
      if (pushed == 0) {
        break;
      }
      done += pushed;
    }
    return done;
  }

  @Override
  long poll(int side, long ifEmpty) {
    int slot = slots.ofCurrentThread();
    int node = (int) pop(slot, side, 1);
    return node == NONE ? ifEmpty : valueAndFree(slot, side, node);
  }

  @Override
  boolean poll(int side, LongConsumer consumer) {
    int slot = slots.ofCurrentThread();
    int node = (int) unlessClosed(pop(slot, side, 1));
    if (node != NONE) {
      consumer.accept(unlessClosed(valueAndFree(slot, side, node)));
    }
    return node != NONE;
  }

  @Override
  int pollBatch(int side, long[] target, int offset, int length) {
    int slot = slots.ofCurrentThread();
    int done = 0;
    while (done < length) {
      long popped = pop(slot, side, Math.min(length - done, RUN_NODES));
      if (popped == 0) {
        break;
      }
      int node = (int) popped;
      for (int count = (int) (popped >>> 32); count > 0; count--) {
        int inner = neighbour(arena, node, 1 - side);
        target[offset + done++] = valueAndFree(slot, side, node);
        node = inner;
      }
    }
    return done;
  }

  @Override
  long peek(int side, long ifEmpty) {
    for (int delay = 0; ; delay = retryLater(delay)) {
      long seen = header.read();
      if (statusOf(seen) == EMPTY) {
        return ifEmpty;
      }
      long found = value(arena, header.end(seen, side));
      if (header.isCurrent(seen)) {
        return found;
      }
    }
  }

  @Override
  int count() {
    for (int delay = 0; ; delay = retryLater(delay)) {
      long seen = header.read();
      int size = header.size(seen);
      if (header.isCurrent(seen)) {
        return size;
      }
    }
  }

  private int takeNode(int slot, int side) {
    int node = pool.take(slot, side);
    return node != NONE ? node : awaitNode(slot, side);
  }

  private int awaitNode(int slot, int side) {
    int node = NONE;
    for (int delay = 0; node == NONE; node = pool.take(slot, side)) {
      delay = retryLater(delay);
    }
    return node;
  }

  private long valueAndFree(int slot, int side, int node) {
    long value = value(arena, node);
    pool.free(slot, side, node);
    return value;
  }

  /**
   * Stands aside after a lost race, so that the winner can run on with the line in its cache, and
   * returns for how long. Delays are times, because a pause lasts ten times longer on some CPUs.
   */
  private int retryLater(int lastDelay) {
    checkOpen();
    int delay =
        Math.min(Math.max(2 * lastDelay, tuning.backoffMinNanos()), tuning.backoffMaxNanos());
    long start = System.nanoTime();
    do {
      Thread.onSpinWait();
    } while (System.nanoTime() - start < delay);
    return delay;
  }

  /** Pushes up to {@code count} nodes, linked outward from {@code first}, and returns how many. */
  private int push(int slot, int side, int first, int last, int count) {
    for (int delay = 0; ; delay = retryLater(delay)) {
      int pushed = tryPush(slot, side, first, last, count);
      if (pushed != STALE) {
        return pushed;
      }
    }
  }

  private int tryPush(int slot, int side, int first, int last, int count) {
    long seen = header.read();
    int size = header.size(seen);
    if (size >= capacity) {
      return header.isCurrent(seen) ? 0 : STALE;
    }
    if (statusOf(seen) >= PUSHED && !finishPush(seen)) {
      return STALE;
    }
    if (count > capacity - size) {
      count = capacity - size;
      last = walk(first, side, count - 1);
    }
    int status = STABLE;
    int farEnd = first;
    if (statusOf(seen) != EMPTY) {
      farEnd = header.end(seen, 1 - side);
      int oldEnd = header.end(seen, side);
      setNeighbour(arena, first, 1 - side, oldEnd);
      if (neighbour(arena, oldEnd, side) != first) {
        status = PUSHED + side;
      }
    }
    return header.swing(slot, seen, status, side, last, farEnd, size + count, first)
        ? count
        : STALE;
  }

  /** Pops up to {@code count} nodes. Returns {@code how many:32 | the outermost:32}, or 0. */
  private long pop(int slot, int side, int count) {
    for (int delay = 0; ; delay = retryLater(delay)) {
      long popped = tryPop(slot, side, count);
      if (popped != STALE) {
        return popped;
      }
      // A long walk loses to every operation at the other end, so shorten it until it wins.
      count = (count + 1) / 2;
    }
  }

  private long tryPop(int slot, int side, int count) {
    long seen = header.read();
    if (statusOf(seen) == EMPTY) {
      return 0;
    }
    if (statusOf(seen) >= PUSHED && !finishPush(seen)) {
      return STALE;
    }
    int size = header.size(seen);
    int end = header.end(seen, side);
    int popped = Math.min(count, size);
    int newEnd = count == 1 ? neighbour(arena, end, 1 - side) : walk(end, 1 - side, popped);
    int farEnd = header.end(seen, 1 - side);
    int status = popped == size ? EMPTY : STABLE;
    boolean won = header.swing(slot, seen, status, side, newEnd, farEnd, size - popped, NONE);
    return won ? (long) popped << 32 | end : STALE;
  }

  private int walk(int node, int side, int steps) {
    for (int i = 0; i < steps; i++) {
      node = neighbour(arena, node, side);
    }
    return node;
  }

  /** Links the old end to what the last push put beyond it. False if the snapshot is stale. */
  private boolean finishPush(long seen) {
    int side = statusOf(seen) - PUSHED;
    int innermost = header.innermost(seen);
    int outward = linkOffset(neighbour(arena, innermost, 1 - side), side);
    // Acquire: a repair that we see comes before our own swing.
    long link = (long) LONG.getAcquire(arena, outward);
    return (int) link == innermost
        || (header.isCurrent(seen)
            && (boolean) LONG.compareAndSet(arena, outward, link, relinked(link, innermost)));
  }

  @Override
  void releaseMemory() {
    region.close();
  }

  @Override
  void age(int steps) {
    header.age(steps);
    long nearWrap = -(long) steps << 32;
    pool.age(steps);
    for (int node = JavaNodes.FIRST_NODE; node < arena.capacity() / JavaNodes.NODE_BYTES; node++) {
      LONG.set(arena, linkOffset(node, LEFT), nearWrap);
      LONG.set(arena, linkOffset(node, RIGHT), nearWrap);
    }
  }
}

package io.tandem.deque;

import static io.tandem.deque.JavaHeader.EMPTY;
import static io.tandem.deque.JavaHeader.ONLY;
import static io.tandem.deque.JavaHeader.PUSHED;
import static io.tandem.deque.JavaHeader.STABLE;
import static io.tandem.deque.JavaHeader.isCurrent;
import static io.tandem.deque.JavaHeader.nodeOf;
import static io.tandem.deque.JavaHeader.otherEnd;
import static io.tandem.deque.JavaHeader.sideOf;
import static io.tandem.deque.JavaHeader.statusOf;
import static io.tandem.deque.JavaHeader.swing;
import static io.tandem.deque.JavaNodes.NONE;
import static io.tandem.deque.JavaNodes.chain;
import static io.tandem.deque.JavaNodes.linkOffset;
import static io.tandem.deque.JavaNodes.neighbour;
import static io.tandem.deque.JavaNodes.position;
import static io.tandem.deque.JavaNodes.relinked;
import static io.tandem.deque.JavaNodes.setChain;
import static io.tandem.deque.JavaNodes.setNeighbour;
import static io.tandem.deque.JavaNodes.setPosition;
import static io.tandem.deque.JavaNodes.setValue;
import static io.tandem.deque.JavaNodes.value;
import static io.tandem.internal.Words.LONG;

import io.tandem.internal.Region;
import java.lang.invoke.VarHandle;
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
   * A push links its nodes inward before the swing, but cannot link the old end outward. It leaves
   * the status at PUSHED, and every operation makes that link before it changes the header, so at
   * most one link is ever missing. A push on EMPTY can set only one end, and says so with ONLY.
   */

  /** The most elements that one swing adds or removes. */
  private static final int RUN_NODES = 64;

  private static final int STALE = -1;

  private final Region region;
  private final ByteBuffer arena;
  private final JavaNodePool pool;

  JavaDeque(int capacity) {
    super(Engine.JAVA, capacity);
    int spare = THREADS * (2 * JavaNodePool.BUNDLE_NODES + RUN_NODES) + JavaNodePool.BUNDLE_NODES;
    region =
        Region.allocate((long) (JavaNodes.FIRST_NODE + capacity + spare) * JavaNodes.NODE_BYTES);
    arena = region.chunkAt(0).order(ByteOrder.nativeOrder());
    pool = new JavaNodePool(arena);
  }

  @Override
  boolean offer(int side, long value) {
    int slot = slots.ofCurrentThread();
    int node = takeNode(slot);
    setValue(arena, node, value);
    if (push(side, node, 1) == 0) {
      pool.free(slot, node);
      return false;
    }
    return true;
  }

  @Override
  int offerBatch(int side, long[] source, int offset, int length) {
    int slot = slots.ofCurrentThread();
    int done = 0;
    while (done < length) {
      int first = takeNode(slot);
      setValue(arena, first, source[offset + done]);
      int wanted = Math.min(length - done, RUN_NODES);
      int last = first;
      int filled = 1;
      for (int node; filled < wanted && (node = pool.take(slot)) != NONE; filled++) {
        setValue(arena, node, source[offset + done + filled]);
        setNeighbour(arena, node, 1 - side, last);
        setNeighbour(arena, last, side, node);
        last = node;
      }
      int pushed = push(side, first, filled);
      // What did not fit is freed from the outside in, since the pushed nodes are no longer ours.
      for (; filled > pushed; filled--) {
        int inner = neighbour(arena, last, 1 - side);
        pool.free(slot, last);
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
    int node = (int) pop(side, 1);
    return node == NONE ? ifEmpty : valueAndFree(slots.ofCurrentThread(), node);
  }

  @Override
  boolean poll(int side, LongConsumer consumer) {
    int node = (int) unlessClosed(pop(side, 1));
    if (node != NONE) {
      consumer.accept(unlessClosed(valueAndFree(slots.ofCurrentThread(), node)));
    }
    return node != NONE;
  }

  @Override
  int pollBatch(int side, long[] target, int offset, int length) {
    int slot = slots.ofCurrentThread();
    int done = 0;
    while (done < length) {
      long popped = pop(side, Math.min(length - done, RUN_NODES));
      if (popped == 0) {
        break;
      }
      int node = (int) popped;
      for (int count = (int) (popped >>> 32); count > 0; count--) {
        int inner = neighbour(arena, node, 1 - side);
        target[offset + done++] = valueAndFree(slot, node);
        node = inner;
      }
    }
    return done;
  }

  @Override
  long peek(int side, long ifEmpty) {
    for (int delay = 0; ; delay = retryLater(delay)) {
      long seen = JavaHeader.read(arena);
      if (statusOf(seen) == EMPTY) {
        return ifEmpty;
      }
      long found = value(arena, side == sideOf(seen) ? nodeOf(seen) : otherEnd(arena, seen));
      if (isCurrent(arena, seen)) {
        return found;
      }
    }
  }

  @Override
  int count() {
    for (int delay = 0; ; delay = retryLater(delay)) {
      long seen = JavaHeader.read(arena);
      if (statusOf(seen) == EMPTY) {
        return 0;
      }
      int size = sizeBetween(nodeOf(seen), otherEnd(arena, seen));
      if (isCurrent(arena, seen)) {
        return size;
      }
    }
  }

  private int takeNode(int slot) {
    int node = pool.take(slot);
    for (int delay = 0; node == NONE; node = pool.take(slot)) {
      delay = retryLater(delay);
    }
    return node;
  }

  private long valueAndFree(int slot, int node) {
    long value = value(arena, node);
    pool.free(slot, node);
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
  private int push(int side, int first, int count) {
    for (int delay = 0; ; delay = retryLater(delay)) {
      int pushed = tryPush(side, first, count);
      if (pushed != STALE) {
        return pushed;
      }
    }
  }

  private int tryPush(int side, int first, int count) {
    long seen = JavaHeader.read(arena);
    int status = statusOf(seen);
    if (status == EMPTY) {
      return swing(arena, seen, side, ONLY + side, first) ? 1 : STALE;
    }
    int other = otherEnd(arena, seen);
    int oldEnd = side == sideOf(seen) ? nodeOf(seen) : other;
    int room = capacity - sizeBetween(nodeOf(seen), other);
    if (room <= 0) {
      return isCurrent(arena, seen) ? 0 : STALE;
    }
    if (status == ONLY + side) {
      // Our swing will overwrite the one end that names the element: copy it to the other.
      if (!swing(arena, seen, 1 - side, STABLE, oldEnd)) {
        return STALE;
      }
      seen = JavaHeader.next(seen, 1 - side, STABLE, oldEnd);
    } else if (!finishPush(seen)) {
      return STALE;
    }
    int pushed = Math.min(count, room);
    int last = numberFrom(oldEnd, side, first, pushed);
    setNeighbour(arena, first, 1 - side, oldEnd);
    setChain(arena, last, first);
    return swing(arena, seen, side, PUSHED + side, last) ? pushed : STALE;
  }

  /** Gives {@code count} nodes the positions beyond an end, and returns the last of them. */
  private int numberFrom(int end, int side, int first, int count) {
    int step = 2 * side - 1;
    int position = position(arena, end) + step;
    int node = first;
    setPosition(arena, node, position);
    for (int i = 1; i < count; i++) {
      node = neighbour(arena, node, side);
      setPosition(arena, node, position + i * step);
    }
    return node;
  }

  /** Pops up to {@code count} nodes. Returns {@code how many:32 | the outermost:32}, or 0. */
  private long pop(int side, int count) {
    for (int delay = 0; ; delay = retryLater(delay)) {
      long popped = tryPop(side, count);
      if (popped != STALE) {
        VarHandle.releaseFence(); // whoever sees a node reused must see the header changed
        return popped;
      }
      // A long walk loses to every operation at the other end, so shorten it until it wins.
      count = (count + 1) / 2;
    }
  }

  private long tryPop(int side, int count) {
    long seen = JavaHeader.read(arena);
    if (statusOf(seen) == EMPTY) {
      return 0;
    }
    if (!finishPush(seen)) {
      return STALE;
    }
    int other = otherEnd(arena, seen);
    int end = side == sideOf(seen) ? nodeOf(seen) : other;
    int farEnd = side == sideOf(seen) ? other : nodeOf(seen);
    int last = end;
    int popped = 1;
    for (; popped < count && last != farEnd; popped++) {
      last = neighbour(arena, last, 1 - side);
    }
    int status = last == farEnd ? EMPTY : STABLE;
    boolean won = swing(arena, seen, side, status, neighbour(arena, last, 1 - side));
    return won ? (long) popped << 32 | end : STALE;
  }

  private int sizeBetween(int end, int otherEnd) {
    return Math.abs(position(arena, end) - position(arena, otherEnd)) + 1;
  }

  /** Links the old end to what the last push put beyond it. False if the snapshot is stale. */
  private boolean finishPush(long seen) {
    int side = sideOf(seen);
    if (statusOf(seen) != PUSHED + side) {
      return true;
    }
    int innermost = chain(arena, nodeOf(seen));
    int outward = linkOffset(neighbour(arena, innermost, 1 - side), side);
    // Acquire: a repair that we see comes before our own swing.
    long link = (long) LONG.getAcquire(arena, outward);
    return (int) link == innermost
        || (isCurrent(arena, seen)
            && (boolean) LONG.compareAndSet(arena, outward, link, relinked(link, innermost)));
  }

  @Override
  void releaseMemory() {
    region.close();
  }

  @Override
  void age(int steps) {
    JavaHeader.age(arena, steps);
    long nearWrap = -(long) steps << 32;
    LONG.set(arena, JavaNodes.FREE_TOP, nearWrap);
    for (int node = JavaNodes.FIRST_NODE; node < arena.capacity() / JavaNodes.NODE_BYTES; node++) {
      LONG.set(arena, linkOffset(node, LEFT), nearWrap);
      LONG.set(arena, linkOffset(node, RIGHT), nearWrap);
    }
  }
}

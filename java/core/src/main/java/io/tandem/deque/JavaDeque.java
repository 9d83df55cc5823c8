package io.tandem.deque;

import static io.tandem.deque.JavaHeader.EMPTY;
import static io.tandem.deque.JavaHeader.PUSHED;
import static io.tandem.deque.JavaHeader.STABLE;
import static io.tandem.deque.JavaHeader.endIn;
import static io.tandem.deque.JavaHeader.statusOf;
import static io.tandem.deque.JavaHeader.withEnd;
import static io.tandem.deque.JavaNodes.cacheAt;
import static io.tandem.internal.nodes.NodePool.MAGAZINE_NODES;
import static io.tandem.internal.nodes.NodePool.NONE;

import io.tandem.internal.memory.Region;
import io.tandem.internal.threads.ThreadSlots;
import java.util.Arrays;
import java.util.function.LongConsumer;

/** The JAVA engine: the algorithm of COMPACT, in pure Java. */
final class JavaDeque extends LongDeque {
  /*
   * It keeps the invariants of deque/deque.h, and JavaHeader's. A thread reads the header and
   * whatever nodes it needs, and then proves by COUNTED that all of it was current. A push or pop
   * takes effect at its header CAS.
   *
   * A push links its nodes inward before the header CAS, but cannot link the old end outward. So it
   * guesses its own outward link: the node that this thread will push next at that side. Each side
   * has a cache of its own, which keeps the guess right, and a push is then one CAS. After a wrong
   * guess the status is PUSHED, and that link is the ONE_GAP.
   *
   * offer and poll contain the fast path, for a thread with a slot, a STABLE deque that neither
   * fills nor empties, and a right guess. Each must stay under HotSpot's 325 bytecodes for
   * inlining, which makes its side a constant.
   */

  /** The most elements that one header CAS adds or removes. */
  private static final int RUN_NODES = 64;

  /** How many nodes a copy reads between checks that the header is unchanged. */
  private static final int PIECE_NODES = 256;

  private final Region region;
  private final JavaNodes nodes;
  private final JavaHeader header = new JavaHeader();
  private final SideCache[] caches = new SideCache[1 + 2 * ThreadSlots.COUNT];

  JavaDeque(int capacity) {
    super(Engine.JAVA, capacity);
    int count = capacity + THREADS * (2 * MAGAZINE_NODES + RUN_NODES) + MAGAZINE_NODES;
    region = Region.allocate(JavaNodes.bytesFor(count));
    Arrays.setAll(caches, index -> new SideCache(index > 0));
    nodes = new JavaNodes(region, count, caches);
  }

  @Override
  boolean offer(int side, long value) {
    JavaHeader header = this.header;
    long seen = header.read();
    Thread thread = Thread.currentThread();
    SideCache cache = cacheAtHome(thread, side);
    int size = header.size(seen);
    long ends = header.ends(seen);
    if (cache.owner == thread && statusOf(seen) == STABLE && size < capacity) {
      int node = cache.next();
      int oldEnd = endIn(ends, side);
      if (node != NONE && nodes.neighbour(oldEnd, side) == node) {
        int guess = nodes.chain(node);
        nodes.setNeighbour(node, side, guess);
        nodes.setNeighbour(node, 1 - side, oldEnd);
        nodes.setValue(node, value);
        if (header.moveEnd(cache, seen, withEnd(ends, side, node), size + 1)) {
          cache.skipTo(guess); // the node may be another thread's already
          return true;
        }
        retryLater(0);
      }
    }
    return offerSlowly(side, value);
  }

  private boolean offerSlowly(int side, long value) {
    int slot = slots.ofCurrentThread();
    int node = takeNode(slot, side);
    nodes.setValue(node, value);
    nodes.setNeighbour(node, side, nodes.chain(node));
    if (push(slot, side, node, node, 1) == 0) {
      nodes.free(cacheAt(slot, side), node);
      return false;
    }
    return true;
  }

  @Override
  int offerBatch(int side, long[] source, int offset, int length) {
    int slot = slots.ofCurrentThread();
    int done = 0;
    for (int pushed = 1; done < length && pushed > 0; done += pushed) {
      pushed = offerRun(slot, side, source, offset + done, Math.min(length - done, RUN_NODES));
    }
    return done;
  }

  private int offerRun(int slot, int side, long[] source, int offset, int wanted) {
    int cache = cacheAt(slot, side);
    int first = takeNode(slot, side);
    nodes.setValue(first, source[offset]);
    int last = first;
    int filled = 1;
    int node = NONE;
    while (filled < wanted && (node != NONE || (node = nodes.takeAll(cache)) != NONE)) {
      nodes.setValue(node, source[offset + filled++]);
      nodes.setNeighbour(node, 1 - side, last);
      nodes.setNeighbour(last, side, node);
      last = node;
      node = nodes.chain(node);
    }
    nodes.giveBack(cache, node);
    int pushed = push(slot, side, first, last, filled);
    // What did not fit is freed from the outside in, since the pushed nodes are no longer ours.
    for (; filled > pushed; filled--) {
      int inner = nodes.neighbour(last, 1 - side);
      nodes.free(cache, last);
      last = inner;
    }
    return pushed;
  }

  @Override
  long poll(int side, long ifEmpty) {
    JavaHeader header = this.header;
    long seen = header.read();
    Thread thread = Thread.currentThread();
    SideCache cache = cacheAtHome(thread, side);
    int size = header.size(seen);
    long ends = header.ends(seen);
    if (cache.owner == thread && statusOf(seen) == STABLE && size > 1) {
      JavaNodes nodes = this.nodes;
      int node = endIn(ends, side);
      long value = nodes.value(node);
      int inner = nodes.neighbour(node, 1 - side);
      if (header.moveEnd(cache, seen, withEnd(ends, side, inner), size - 1)) {
        nodes.freeInto(cache, node);
        return value;
      }
      retryLater(0);
    }
    return pollSlowly(side, ifEmpty);
  }

  private long pollSlowly(int side, long ifEmpty) {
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
      int count = (int) (popped >>> 32);
      readAndFreeRun(slot, side, (int) popped, target, offset + done, count);
      done += count;
    }
    return done;
  }

  private void readAndFreeRun(int slot, int side, int node, long[] target, int offset, int count) {
    for (; count >= MAGAZINE_NODES; count -= MAGAZINE_NODES) {
      int magazine = NONE;
      for (int i = 0; i < MAGAZINE_NODES; i++) {
        target[offset++] = nodes.value(node);
        nodes.setChain(node, magazine);
        magazine = node;
        node = nodes.neighbour(node, 1 - side);
      }
      nodes.freeMagazine(magazine);
    }
    for (; count > 0; count--) {
      int inner = nodes.neighbour(node, 1 - side);
      target[offset++] = valueAndFree(slot, side, node);
      node = inner;
    }
  }

  @Override
  long peek(int side, long ifEmpty) {
    for (int delay = 0; ; delay = retryLater(delay)) {
      long seen = header.read();
      if (statusOf(seen) == EMPTY) {
        return ifEmpty;
      }
      long found = nodes.value(header.end(seen, side));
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

  /** The ONE_GAP points outward, so a walk inward from the pushed end needs no repair. */
  @Override
  int tryCopy(long[] target) {
    long seen = header.read();
    int size = header.size(seen);
    int start = statusOf(seen) == PUSHED + RIGHT ? RIGHT : LEFT;
    int node = header.end(seen, start);
    int wanted = size <= target.length ? size : 0;
    int done = 0;
    do {
      for (int end = Math.min(done + PIECE_NODES, wanted); done < end; done++) {
        target[start == LEFT ? done : size - 1 - done] = nodes.value(node);
        node = nodes.neighbour(node, 1 - start);
      }
      if (!header.isCurrent(seen)) {
        return STALE;
      }
    } while (done < wanted);
    return size;
  }

  /** Returns the cache of the thread's home slot. The caller must check that it is the owner. */
  private SideCache cacheAtHome(Thread thread, int side) {
    return caches[1 + 2 * ThreadSlots.homeOf(thread) + side];
  }

  /** Marks the cache of the caller's slot as its own, which enables the fast paths. */
  private SideCache cacheOf(int slot, int side) {
    SideCache cache = caches[1 + cacheAt(slot, side)];
    if (cache.hasSlot && cache.owner != Thread.currentThread()) {
      cache.owner = Thread.currentThread();
    }
    return cache;
  }

  private int takeNode(int slot, int side) {
    int node = nodes.take(cacheAt(slot, side));
    return node != NONE ? node : awaitNode(slot, side);
  }

  private int awaitNode(int slot, int side) {
    int node = NONE;
    for (int delay = 0; node == NONE; node = nodes.take(cacheAt(slot, side))) {
      delay = retryLater(delay);
    }
    return node;
  }

  private long valueAndFree(int slot, int side, int node) {
    long value = nodes.value(node);
    nodes.free(cacheAt(slot, side), node);
    return value;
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
    long ends = withEnd(0, 1 - side, first);
    if (statusOf(seen) != EMPTY) {
      ends = header.ends(seen);
      int oldEnd = endIn(ends, side);
      nodes.setNeighbour(first, 1 - side, oldEnd);
      if (nodes.neighbour(oldEnd, side) != first) {
        status = PUSHED + side;
      }
    }
    return header.headerCas(
            cacheOf(slot, side), seen, status, withEnd(ends, side, last), size + count, first)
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
      // Any operation at the other end makes a long walk fail, so halve it after each failure.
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
    int newEnd = count == 1 ? nodes.neighbour(end, 1 - side) : walk(end, 1 - side, popped);
    long ends = withEnd(header.ends(seen), side, newEnd);
    int status = popped == size ? EMPTY : STABLE;
    boolean won = header.headerCas(cacheOf(slot, side), seen, status, ends, size - popped, NONE);
    return won ? (long) popped << 32 | end : STALE;
  }

  private int walk(int node, int side, int steps) {
    for (int i = 0; i < steps; i++) {
      node = nodes.neighbour(node, side);
    }
    return node;
  }

  /** Links the old end to what the last push put beyond it. False if the snapshot is stale. */
  private boolean finishPush(long seen) {
    int side = statusOf(seen) - PUSHED;
    int innermost = header.innermost(seen);
    int oldEnd = nodes.neighbour(innermost, 1 - side);
    long link = nodes.link(oldEnd, side);
    return (int) link == innermost
        || (header.isCurrent(seen) && nodes.repairLink(oldEnd, side, link, innermost));
  }

  @Override
  void releaseMemory() {
    region.close();
    for (SideCache cache : caches) {
      cache.owner = null; // as ThreadSlots.close
    }
  }

  @Override
  void age(int steps) {
    header.age(steps);
    nodes.age(steps);
    nodes.ageLinks(steps);
  }
}

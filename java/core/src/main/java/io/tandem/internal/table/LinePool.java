package io.tandem.internal.table;

import static io.tandem.internal.table.Lines.NONE;

import io.tandem.internal.nodes.FreeStack;
import io.tandem.internal.threads.ThreadSlots;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Allocates the lines that are not buckets. A freed line is reused at once, even if another thread
 * is still reading it. A thread takes from its own cache, then from a shared stack, and only then
 * touches new memory.
 */
final class LinePool implements FreeStack.Links {
  /** For the threads' caches, and for calls in progress, which hold two or three each. */
  private static final int SPARE = 1 << 15;

  private static final int MOST_CACHED = 15;

  /** A cache is a count and its lines. The gap after it prevents false sharing. */
  private static final int CACHE_STRIDE = 32;

  private final Lines lines;
  private final ThreadSlots threads = new ThreadSlots();
  private final int[] caches = new int[(ThreadSlots.COUNT + 1) * CACHE_STRIDE];
  private final FreeStack shared = new FreeStack();
  private final AtomicInteger untouched;
  private final int start;
  private final int end;

  LinePool(Lines lines, int buckets, int pooled) {
    this.lines = lines;
    start = buckets * Lines.WORDS;
    end = start + pooled * Lines.WORDS;
    untouched = new AtomicInteger(start);
  }

  /** Enough even if every key falls into one bucket. */
  static int sizeFor(int capacity) {
    return capacity / Lines.SLOTS + SPARE;
  }

  /** Returns NONE if calls in progress hold all the spare lines. */
  int take() {
    int cache = ownCache();
    if (cache == NONE || caches[cache] == 0) {
      return takeShared();
    }
    return caches[cache + caches[cache]--];
  }

  void give(int line) {
    int cache = ownCache();
    if (cache == NONE || caches[cache] == MOST_CACHED) {
      shared.push(this, line);
    } else {
      caches[cache + caches[cache] + 1] = line;
      caches[cache]++;
    }
  }

  void giveChain(int first) {
    for (int line = first; line != NONE; ) {
      int next = lines.next(line);
      lines.checkOpen(); // after a close, even a private chain may have a cycle
      give(line);
      line = next;
    }
  }

  /** How many lines have ever been used. */
  int touched() {
    return (untouched.get() - start) / Lines.WORDS;
  }

  void close() {
    threads.close();
  }

  private int ownCache() {
    int slot = threads.ofCurrentThread();
    return slot == ThreadSlots.NONE ? NONE : (slot + 1) * CACHE_STRIDE;
  }

  private int takeShared() {
    int freed = shared.pop(this);
    if (freed != NONE) {
      return freed;
    }
    for (int line = untouched.get(); line < end; line = untouched.get()) {
      if (untouched.compareAndSet(line, line + Lines.WORDS)) {
        return line;
      }
    }
    return NONE;
  }

  /** TYPED: a free line's header holds another line, as a bucket's does. */
  @Override
  public int below(int line) {
    return (int) lines.get(line, Lines.HEADER);
  }

  @Override
  public void setBelow(int line, int below) {
    lines.set(line, Lines.HEADER, below);
  }
}

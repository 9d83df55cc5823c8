package io.tandem.internal.table;

import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import io.tandem.internal.memory.Words;
import java.lang.invoke.VarHandle;

/**
 * The table's memory: the buckets, and then the lines of the pool. Each is one cache line, and a
 * line or a slot is identified by the index of its first word.
 *
 * <pre>
 * | header | link | hash | value | hash | value | hash | value |
 * </pre>
 *
 * <p>TYPED: a word never changes its role. So even a line that has been reused, or zeroed by a
 * close, leads only to other lines, and no access needs a check. A stale chain may have a cycle,
 * however.
 */
final class Lines {
  /** Line 0 is a bucket, and no link leads to a bucket. */
  static final int NONE = 0;

  static final int WORDS = 8;
  static final int HEADER = 0;
  static final int LINK = 1;
  static final int SLOTS = 3;
  static final int FIRST_SLOT = 2;
  static final int SLOT_WORDS = 2;

  // The words of a slot.
  static final int HASH = 0;
  static final int VALUE = 1;

  /** The buckets and the pool each start with this much in small pages, so few keys need little. */
  private static final int SMALL_BYTES = 1 << 18;

  private final Region region;
  private final long address;

  Lines(int buckets, int pooled) {
    region = Region.allocate(bytesOf((buckets + pooled) * WORDS));
    address = region.address();
    RawMemory.link();
    long pool = bytesOf(buckets * WORDS);
    if (pool > SMALL_BYTES) {
      region.preferHugePages(SMALL_BYTES, pool);
      region.preferHugePages(pool + SMALL_BYTES, region.size());
    }
  }

  Region region() {
    return region;
  }

  /** Changes no line's number, but shows the compiler that its words have no negative index. */
  static int bounded(int line) {
    return line & (Integer.MAX_VALUE & -WORDS);
  }

  /** With a constant offset, the words of one line share most of their arithmetic. */
  long get(int line, int offset) {
    return RawMemory.getLong(region, addressOf(line, offset));
  }

  void set(int line, int offset, long value) {
    RawMemory.putLong(region, addressOf(line, offset), value);
  }

  long inSlot(int slot, int field) {
    return get(lineOf(slot), offsetOf(slot) + field);
  }

  void setSlot(int slot, long hash, long value) {
    set(lineOf(slot), offsetOf(slot) + HASH, hash);
    set(lineOf(slot), offsetOf(slot) + VALUE, value);
  }

  static int lineOf(int slot) {
    return slot & -WORDS;
  }

  static int offsetOf(int slot) {
    return slot & (WORDS - SLOT_WORDS);
  }

  long acquireHeader(int line) {
    long header =
        Words.LOADS_ARE_WHOLE
            ? get(line, HEADER) // which avoids a test of alignment
            : RawMemory.getLongVolatile(region, addressOf(line, HEADER));
    VarHandle.acquireFence();
    return header;
  }

  boolean compareAndSetHeader(int line, long expected, long header) {
    return RawMemory.compareAndSetLong(region, addressOf(line, HEADER), expected, header);
  }

  int depth(int line) {
    return Link.depthOf(get(line, LINK));
  }

  int next(int line) {
    return Link.nextOf(get(line, LINK));
  }

  /** Makes it an empty last line. A vacant slot has a hash that cannot be in its bucket. */
  void clear(int line, int depth, long vacant) {
    set(line, LINK, Link.last(depth));
    for (int slot = FIRST_SLOT; slot < WORDS; slot += SLOT_WORDS) {
      set(line, slot, vacant);
    }
  }

  /** Copies all but the header. */
  void copy(int from, int to) {
    for (int word = LINK; word < WORDS; word++) {
      set(to, word, get(from, word));
    }
  }

  /** Returns the first slot that has the hash, or NONE. */
  int search(int line, long hash) {
    for (int slot = FIRST_SLOT; slot < WORDS; slot += SLOT_WORDS) {
      if (get(line, slot) == hash) {
        return line + slot;
      }
    }
    return NONE;
  }

  void checkOpen() {
    if (region.isClosed()) {
      throw new IllegalStateException("the structure is closed");
    }
  }

  void close() {
    region.close();
  }

  private long addressOf(int line, int offset) {
    return RawMemory.bounded(address) + bytesOf(bounded(line)) + bytesOf(offset);
  }

  private static long bytesOf(int words) {
    return (long) words * Long.BYTES;
  }
}

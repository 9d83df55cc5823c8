package io.tandem.internal.table;

import io.tandem.internal.foreign.Foreign;
import io.tandem.internal.foreign.Unchecked;
import io.tandem.internal.memory.Region;
import io.tandem.internal.memory.Words;
import java.lang.ref.Reference;
import java.nio.LongBuffer;
import java.util.Arrays;

/**
 * The table's memory: the buckets, and then the lines of the pool. Each is one cache line, and a
 * line or a slot goes by the number of its first word.
 *
 * <pre>
 * | header | depth:32 next:32 | hash | value | hash | value | hash | value |
 * </pre>
 *
 * <p>Lines that are linked by {@code next} form a chain. Only its first line's depth counts.
 *
 * <p>TYPED: a word never changes its role. So even a line that has been reused, or zeroed by a
 * close, leads only to other lines, and no access needs a check. Not true: that it leads to an end.
 */
final class Lines {
  /** Line 0 is a bucket, and no link leads to a bucket. */
  static final int NONE = 0;

  static final int WORDS = 8;
  static final int LINK = 1;
  static final int SLOTS = 3;
  static final int FIRST_SLOT = 2;
  static final int SLOT_WORDS = 2;

  // The words of a slot.
  static final int HASH = 0;
  static final int VALUE = 1;

  private static final int CHUNK_WORDS = Region.CHUNK_BYTES / Long.BYTES;

  /** The buckets and the pool each start with this much in small pages, so few keys need little. */
  private static final int SMALL_BYTES = 1 << 18;

  private final Region region;
  private final long address;
  private final LongBuffer[] chunks;
  private final LongBuffer firstChunk;

  Lines(int buckets, int pooled) {
    region = Region.allocate(bytesOf((buckets + pooled) * WORDS));
    address = region.address();
    chunks = new LongBuffer[(int) ((region.size() - 1) / Region.CHUNK_BYTES) + 1];
    Arrays.setAll(chunks, chunk -> region.chunkAt(bytesOf(chunk * CHUNK_WORDS)).asLongBuffer());
    firstChunk = chunks[0];
    long pool = bytesOf(buckets * WORDS);
    if (pool > SMALL_BYTES) {
      region.preferHugePages(SMALL_BYTES, pool);
      region.preferHugePages(pool + SMALL_BYTES, region.size());
    }
  }

  LongBuffer firstChunk() {
    return firstChunk;
  }

  long address() {
    return address;
  }

  long get(int word) {
    if (!Foreign.IS_USABLE) {
      return chunkOf(word).get(inChunk(word));
    }
    long value = Unchecked.getLong(address + bytesOf(word));
    Reference.reachabilityFence(this);
    return value;
  }

  void set(int word, long value) {
    if (Foreign.IS_USABLE) {
      Unchecked.setLong(address + bytesOf(word), value);
      Reference.reachabilityFence(this);
    } else {
      chunkOf(word).put(inChunk(word), value);
    }
  }

  long getVolatile(int word) {
    long offset = bytesOf(word);
    return (long) Words.LONG.getVolatile(region.chunkAt(offset), Region.indexInChunk(offset));
  }

  boolean compareAndSet(int word, long expected, long value) {
    long offset = bytesOf(word);
    return Words.LONG.compareAndSet(
        region.chunkAt(offset), Region.indexInChunk(offset), expected, value);
  }

  int depth(int line) {
    return (int) (get(line + LINK) >>> 32);
  }

  /** The link of a line that has no next. */
  static long lastLink(int depth) {
    return (long) depth << 32;
  }

  int next(int line) {
    return (int) get(line + LINK);
  }

  void setNext(int line, int next) {
    set(line + LINK, lastLink(depth(line)) | next);
  }

  /** Makes it an empty last line. A vacant slot has a hash that cannot be in its bucket. */
  void clear(int line, int depth, long vacant) {
    set(line + LINK, lastLink(depth));
    for (int slot = FIRST_SLOT; slot < WORDS; slot += SLOT_WORDS) {
      set(line + slot, vacant);
    }
  }

  /** Copies all but the header. */
  void copy(int from, int to) {
    for (int word = LINK; word < WORDS; word++) {
      set(to + word, get(from + word));
    }
  }

  /** Returns the slot that has the hash, or NONE. */
  int search(int line, long hash) {
    for (int slot = FIRST_SLOT; slot < WORDS; slot += SLOT_WORDS) {
      if (get(line + slot) == hash) {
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

  private LongBuffer chunkOf(int word) {
    return word < CHUNK_WORDS ? firstChunk : chunks[word / CHUNK_WORDS];
  }

  private static int inChunk(int word) {
    return word & (CHUNK_WORDS - 1);
  }

  private static long bytesOf(int words) {
    return (long) words * Long.BYTES;
  }
}

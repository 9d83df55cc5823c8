package io.tandem.internal.table;

import static io.tandem.internal.memory.Words.LOADS_ARE_WHOLE;
import static io.tandem.internal.table.Lines.HASH;
import static io.tandem.internal.table.Lines.HEADER;
import static io.tandem.internal.table.Lines.LINK;
import static io.tandem.internal.table.Lines.VALUE;
import static io.tandem.internal.table.Lines.WORDS;

import io.tandem.internal.foreign.OutOfLine;
import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Reads an entry. A large map is limited by cache misses, and the fewer instructions a call has,
 * the sooner the CPU can start on the next call's miss. So there is a fast path for the usual case,
 * in which the bucket has no copy and its own line decides the result.
 */
public final class Lookup {
  private static final MethodHandle READ_ANYWHERE =
      OutOfLine.find(
          MethodHandles.lookup(), "readAnywhere", long.class, long.class, int.class, long.class);

  private final Lines lines;
  private final Buckets buckets;
  private final Growth growth;
  private final Region region;
  private final long address;
  private final MethodHandle slowPath = READ_ANYWHERE;

  /** The mask of a current or earlier depth. A stale mask only sends a call to the slow path. */
  private int mask;

  /**
   * Buckets at or above this index take the slow path, which is also the one that detects a close.
   */
  private int limit;

  Lookup(Lines lines, Buckets buckets, Growth growth) {
    this.lines = lines;
    this.buckets = buckets;
    this.growth = growth;
    region = lines.region();
    address = region.address();
    mask = Growth.maskOf(growth.depth());
    limit = LOADS_ARE_WHOLE ? Integer.MAX_VALUE : 0;
  }

  public long get(long hash, long ifAbsent) {
    return read(hash, VALUE, ifAbsent);
  }

  public boolean contains(long hash) {
    return read(hash, HASH, ~hash) == hash;
  }

  /**
   * A hash that is found is in the right bucket at any depth (ONE_HOME), so only a miss checks the
   * depth.
   */
  private long read(long hash, int field, long ifAbsent) {
    int mask = this.mask;
    int bucket = Lines.bounded(((int) hash & mask) * WORDS);
    if (bucket < limit) {
      long start = RawMemory.bounded(address) + (long) bucket * Long.BYTES;
      long header = load(start, HEADER);
      VarHandle.acquireFence(); // as Buckets.header
      long word;
      if (load(start, 2) == hash) {
        word = load(start, 2 + field);
      } else if (load(start, 4) == hash) {
        word = load(start, 4 + field);
      } else if (load(start, 6) == hash) {
        word = load(start, 6 + field);
      } else if (Link.endsSearch(load(start, LINK), Integer.bitCount(mask), hash)) {
        word = ifAbsent;
      } else {
        return takeSlowPath(hash, field, ifAbsent);
      }
      VarHandle.loadLoadFence(); // as Buckets.isCurrent
      long again = load(start, HEADER);
      if (again == header && Header.isInline(header)) {
        return word;
      }
    }
    return takeSlowPath(hash, field, ifAbsent);
  }

  /** A bucket is within the mapping at any depth that the table has had. */
  private long load(long bucket, int offset) {
    return RawMemory.getLong(region, bucket + (long) offset * Long.BYTES);
  }

  private long takeSlowPath(long hash, int field, long ifAbsent) {
    try {
      return (long) slowPath.invokeExact(this, hash, field, ifAbsent);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  @SuppressWarnings("UnusedMethod") // READ_ANYWHERE calls it
  private long readAnywhere(long hash, int field, long ifAbsent) {
    while (true) {
      int depth = growth.depth();
      if (mask != Growth.maskOf(depth)) {
        mask = Growth.maskOf(depth);
      }
      int bucket = Growth.bucketOf(hash, depth);
      long header = buckets.header(bucket);
      if (growth.isHome(bucket, header, depth)) {
        int found = buckets.search(bucket, header, hash);
        long word = found == Lines.NONE ? ifAbsent : lines.inSlot(found, field);
        if (buckets.isCurrent(bucket, header)) {
          return word;
        }
      }
    }
  }

  void close() {
    limit = 0;
  }
}

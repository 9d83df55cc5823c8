package io.tandem.internal.table;

import static io.tandem.internal.table.Lines.FIRST_SLOT;
import static io.tandem.internal.table.Lines.HASH;
import static io.tandem.internal.table.Lines.NONE;
import static io.tandem.internal.table.Lines.SLOT_WORDS;
import static io.tandem.internal.table.Lines.VALUE;
import static io.tandem.internal.table.Lines.WORDS;

import io.tandem.internal.foreign.OutOfLine;
import io.tandem.internal.threads.Backoff;
import io.tandem.internal.threads.Occupancy;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.function.Function;

/**
 * A lock-free map from hashes to values. A read takes effect as it loads its bucket's header, and a
 * change as it installs its draft there.
 */
public final class Table implements AutoCloseable {
  private static final MethodHandle APPLY_ANYWHERE =
      OutOfLine.find(
          MethodHandles.lookup(),
          "applyAnywhere",
          long.class,
          Change.class,
          long.class,
          long.class,
          long.class);

  private final Lines lines;
  private final Occupancy occupancy;
  private final Function<String, RuntimeException> refusal;
  private final Lookup lookup;
  private final MethodHandle slowPath = APPLY_ANYWHERE;
  final LinePool pool;
  final Buckets buckets;
  final Drafts drafts;
  final Growth growth;

  /** Receives entries. */
  public interface Visitor {
    void accept(long hash, long value);
  }

  /** {@code refusal} creates the exception for a full table from its message. */
  public Table(int capacity, Function<String, RuntimeException> refusal) {
    int mostBuckets = Growth.bucketsFor(capacity);
    int pooled = LinePool.sizeFor(capacity);
    this.refusal = refusal;
    occupancy = new Occupancy(capacity);
    lines = new Lines(mostBuckets, pooled);
    pool = new LinePool(lines, mostBuckets, pooled);
    buckets = new Buckets(lines, pool);
    drafts = new Drafts(lines, pool, buckets);
    growth = new Growth(lines, buckets, drafts);
    lookup = new Lookup(lines, buckets, growth);
  }

  public Lookup lookup() {
    return lookup;
  }

  /** Returns the change's {@link Change#result result}, or 0 if it did not apply. */
  public long apply(Change change, long hash, long expected, long operand) {
    // The usual change is to a value in a bucket's own line. A hash that is found there is in the
    // right bucket at any depth (ONE_HOME), and the patch's CAS validates all that was read.
    int bucket = Growth.bucketOf(hash, growth.depth());
    long header = buckets.header(bucket);
    int slot = lines.search(bucket, hash);
    if (change != Change.REMOVE && Buckets.canPatch(bucket, header, slot)) {
      long old = lines.inSlot(slot, VALUE);
      if (change.applies(true, old == expected)
          && buckets.patch(bucket, header, slot, hash, change.newValue(old, operand))) {
        return change.result(true, old);
      }
    }
    try {
      return (long) slowPath.invokeExact(this, change, hash, expected, operand);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  @SuppressWarnings("UnusedMethod") // APPLY_ANYWHERE calls it
  private long applyAnywhere(Change change, long hash, long expected, long operand) {
    for (int delay = 0; ; ) {
      int depth = growth.depth();
      int bucket = Growth.bucketOf(hash, depth);
      long header = buckets.header(bucket);
      if (!growth.isHome(bucket, header, depth)) {
        continue;
      }
      int found = buckets.search(bucket, header, hash);
      boolean isPresent = found != NONE;
      long old = isPresent ? lines.inSlot(found, VALUE) : 0;
      if (!buckets.isCurrent(bucket, header)) {
        continue;
      }
      if (!change.applies(isPresent, old == expected)) {
        return 0;
      }
      boolean isCommitted =
          change == Change.REMOVE
              ? remove(bucket, header, depth, found, hash)
              : put(bucket, header, depth, found, hash, change.newValue(old, operand));
      if (isCommitted) {
        return change.result(isPresent, old);
      }
      delay = Backoff.DEFAULT.backOff(delay);
    }
  }

  private boolean put(int bucket, long header, int depth, int found, long hash, long value) {
    boolean isNew = found == NONE;
    int keys = isNew ? occupancy.enter() : 0;
    if (isNew && keys == Occupancy.FULL) {
      if (buckets.isCurrent(bucket, header)) { // else this same key may have just filled the map
        throw refusal.apply("the collection is full: its capacity is " + occupancy.capacity);
      }
      return false;
    }
    int slot = isNew ? lines.search(bucket, Growth.emptyHashFor(bucket)) : found;
    boolean isCommitted =
        Buckets.canPatch(bucket, header, slot)
            ? buckets.patch(bucket, header, slot, hash, value)
            : buckets.commit(bucket, header, drafts.with(bucket, header, depth, hash, value));
    if (isNew && isCommitted) {
      growth.growFor(keys);
    } else if (isNew) {
      occupancy.leave();
    }
    return isCommitted;
  }

  /** A chain of several lines is rebuilt, so that a later entry moves up into the gap. */
  private boolean remove(int bucket, long header, int depth, int slot, long hash) {
    boolean isRemoved =
        (Buckets.canPatch(bucket, header, slot) && lines.next(bucket) == NONE)
            ? buckets.patch(bucket, header, slot, Growth.emptyHashFor(bucket), 0)
            : buckets.commit(bucket, header, drafts.without(bucket, header, depth, hash));
    if (isRemoved) {
      occupancy.leave();
    }
    return isRemoved;
  }

  /** Visits the buckets that exist at the start, in the order of their addresses. */
  public void forEach(Visitor visitor) {
    int depth = growth.depth();
    for (int number = 0; number < 1 << depth; number++) {
      long first = Long.reverse(number);
      visit(first, first | (-1L >>> depth), visitor);
    }
  }

  /**
   * Visits a range of ranks, in order. A rank is a hash with its bits reversed, so a bucket has one
   * range of them, which a split cuts in two. A rank therefore records the traversal's position
   * however the table changes, and nothing is held while the visitor runs.
   */
  private void visit(long first, long last, Visitor visitor) {
    for (long from = first; ; ) {
      int depth = growth.depth();
      int bucket = Growth.bucketOf(Long.reverse(from), depth);
      long header = buckets.header(bucket);
      if (!growth.isHome(bucket, header, depth)) {
        continue;
      }
      int slot = lowestFrom(bucket, header, from);
      long hash = lines.inSlot(slot, HASH);
      long value = lines.inSlot(slot, VALUE);
      if (!buckets.isCurrent(bucket, header)) {
        continue;
      }
      if (slot != NONE) {
        visitor.accept(hash, value);
      }
      long reached = slot != NONE ? Long.reverse(hash) : from | (-1L >>> depth);
      if (reached == last) {
        return;
      }
      from = reached + 1;
    }
  }

  /** The slot with the lowest rank that is at least {@code from}, or NONE. */
  private int lowestFrom(int bucket, long header, long from) {
    int lowest = NONE;
    long lowestRank = Long.MAX_VALUE;
    int line = Buckets.firstLine(bucket, header);
    do {
      for (int slot = line + FIRST_SLOT; slot < line + WORDS; slot += SLOT_WORDS) {
        long hash = lines.inSlot(slot, HASH);
        long rank = Long.reverse(hash); // those of one bucket have the same sign
        if (hash != Growth.emptyHashFor(bucket) && rank >= from && rank <= lowestRank) {
          lowest = slot;
          lowestRank = rank;
        }
      }
      line = lines.next(line);
    } while (line != NONE && buckets.isCurrent(bucket, header));
    return lowest;
  }

  public int size() {
    checkOpen();
    return occupancy.get();
  }

  public void checkOpen() {
    lines.checkOpen();
  }

  @Override
  public void close() {
    lookup.close();
    lines.close();
    pool.close();
  }
}

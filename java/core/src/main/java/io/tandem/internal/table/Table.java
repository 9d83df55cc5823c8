package io.tandem.internal.table;

import static io.tandem.internal.table.Lines.FIRST_SLOT;
import static io.tandem.internal.table.Lines.HASH;
import static io.tandem.internal.table.Lines.NONE;
import static io.tandem.internal.table.Lines.SLOT_WORDS;
import static io.tandem.internal.table.Lines.VALUE;
import static io.tandem.internal.table.Lines.WORDS;

import io.tandem.internal.threads.Backoff;
import io.tandem.internal.threads.Occupancy;
import java.util.function.Function;

/**
 * A lock-free map from hashes to values. A read takes effect as it loads its bucket's header, and a
 * change as it installs its draft there.
 */
public final class Table implements AutoCloseable {
  private final Lines lines;
  private final Occupancy occupancy;
  private final Function<String, RuntimeException> refusal;
  private final Lookup lookup;
  final LinePool pool;
  final Buckets buckets;
  final Drafts drafts;
  final Growth growth;

  /** Receives entries. */
  public interface Visitor {
    void accept(long hash, long value);
  }

  /** The refusal makes the exception that says that the table is full. */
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
    for (int delay = 0; ; ) {
      int depth = growth.depth();
      int bucket = Growth.bucketOf(hash, depth);
      long header = buckets.header(bucket);
      if (!growth.isHome(bucket, header, depth)) {
        continue;
      }
      int found = buckets.search(bucket, header, hash);
      boolean isPresent = found != NONE;
      long old = isPresent ? lines.get(found + VALUE) : 0;
      if (!buckets.isCurrent(bucket, header)) {
        continue;
      }
      if (!change.applies(isPresent, old == expected)) {
        return 0;
      }
      int draft =
          change == Change.REMOVE
              ? drafts.without(bucket, header, depth, hash)
              : drafts.with(bucket, header, depth, found, hash, change.newValue(old, operand));
      if (draft != NONE && commit(change, isPresent, bucket, header, draft)) {
        return change.result(isPresent, old);
      }
      delay = Backoff.DEFAULT.standAside(delay);
    }
  }

  private boolean commit(Change change, boolean isPresent, int bucket, long header, int draft) {
    if (!isPresent) {
      return insert(bucket, header, draft);
    }
    boolean isCommitted = buckets.commit(bucket, header, draft);
    if (isCommitted && change == Change.REMOVE) {
      occupancy.leave();
    }
    return isCommitted;
  }

  private boolean insert(int bucket, long header, int draft) {
    int keys = occupancy.enter();
    if (keys == Occupancy.FULL) {
      drafts.abandon(draft);
      if (buckets.isCurrent(bucket, header)) { // or this very key may have taken the last place
        throw refusal.apply("the collection is full: its capacity is " + occupancy.capacity);
      }
      return false;
    }
    if (!buckets.commit(bucket, header, draft)) {
      occupancy.leave();
      return false;
    }
    growth.growFor(keys);
    return true;
  }

  /** Goes through the buckets that there are at the start, in the order of their addresses. */
  public void forEach(Visitor visitor) {
    int depth = growth.depth();
    for (int number = 0; number < 1 << depth; number++) {
      long first = Long.reverse(number);
      visit(first, first | (-1L >>> depth), visitor);
    }
  }

  /**
   * Visits a range of ranks, in order. A rank is a hash with its bits reversed, so a bucket has one
   * range of them, which a split cuts in two. A rank therefore marks the place whatever happens
   * meanwhile, and nothing is held while the visitor runs.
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
      long hash = lines.get(slot + HASH);
      long value = lines.get(slot + VALUE);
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
        long hash = lines.get(slot);
        long rank = Long.reverse(hash); // those of one bucket have the same sign
        if (hash != Growth.strangerTo(bucket) && rank >= from && rank <= lowestRank) {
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

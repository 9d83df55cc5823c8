package io.tandem.internal.table;

import static io.tandem.internal.table.Change.ADD;
import static io.tandem.internal.table.Change.PUT;
import static io.tandem.internal.table.Change.REMOVE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Threads;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The table takes hashes, so these tests choose which keys collide. They simulate a stalled thread
 * by leaving a call half done.
 */
class TableTest {
  private static final int CAPACITY = 1000;
  private static final long ABSENT = -1;
  private static final int BUCKET = 0;

  private final Table table = new Table(CAPACITY, IllegalStateException::new);

  @AfterEach
  void close() {
    table.close();
  }

  /** With random hashes, a bucket of 16 has one chance in a billion. */
  @ParameterizedTest
  @ValueSource(longs = {1, -1, 8, 1000, 1 << 16, 1L << 32, (1L << 32) + 1, 1L << 41, 1L << 49})
  void stridedKeysCrowdNoBucket(long stride) {
    for (long seed : new Random(stride).longs(20).toArray()) {
      int[] keys = new int[1 << 14];
      for (long i = 0; i < keys.length; i++) {
        long hash = KeyMixer.hashOf(i * stride, seed);
        assertEquals(i * stride, KeyMixer.keyOf(hash, seed));
        keys[(int) hash & (keys.length - 1)]++;
      }
      int most = Arrays.stream(keys).max().orElseThrow();
      assertTrue(most < 16, "a bucket of " + most);
    }
  }

  @Test
  void aWriterThatStallsBeforeWritingBackBlocksNobodyAndUndoesNothing() {
    long header = table.buckets.header(BUCKET);
    int draft = table.drafts.with(BUCKET, header, 1, colliding(0), 7);
    assertTrue(table.buckets.install(BUCKET, header, draft));
    assertEquals(7, get(colliding(0)));

    Map<Long, Long> expected = churn(20_000);
    assertEquals(expected, entries());
    assertTrue(table.pool.touched() < 40, "it used " + table.pool.touched() + " lines");

    table.buckets.writeBack(BUCKET, Header.withCopy(header, draft));
    assertTrue(Header.isInline(table.buckets.header(BUCKET)));
    assertEquals(expected, entries());
  }

  @Test
  void aWriterThatStallsWithADraftLosesEvenIfTheContentsComeBack() {
    put(0, 1);
    long header = table.buckets.header(BUCKET);
    int draft = table.drafts.without(BUCKET, header, 1, 0);
    put(0, 2);
    put(0, 1);
    assertFalse(table.buckets.commit(BUCKET, header, draft));
    assertEquals(1, get(0));
  }

  @Test
  void aDraftThatLosesIsFreed() {
    for (long step = 0; step < 100; step++) {
      long header = table.buckets.header(BUCKET);
      int draft = table.drafts.with(BUCKET, header, 1, 0, ABSENT);
      put(0, step);
      assertFalse(table.buckets.commit(BUCKET, header, draft));
    }
    assertTrue(table.pool.touched() < 40, "it used " + table.pool.touched() + " lines");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSplitThatStallsIsFinishedByOthers(boolean hasMadeChild) {
    put(0, 10);
    put(2, 12);
    table.growth.growFor(5);
    table.buckets.freeze(BUCKET, table.buckets.header(BUCKET));
    long frozen = table.buckets.header(BUCKET);
    if (hasMadeChild) {
      table.growth.split(BUCKET, frozen, 1);
    }
    put(2, 22);
    assertEquals(22, get(2));
    put(0, 20);
    table.growth.split(BUCKET, frozen, 1);
    assertEquals(Map.of(0L, 20L, 2L, 22L), entries());
  }

  @Test
  void aFullTableWithEveryKeyInOneBucketWorks() {
    for (long key = 0; key < CAPACITY; key++) {
      put(colliding(key), key);
    }
    assertEquals(CAPACITY, entries().size());
    for (long key = 0; key < CAPACITY; key++) {
      assertEquals(key, table.apply(ADD, colliding(key), 0, 1));
      assertEquals(1, table.apply(REMOVE, colliding(key), 0, 0));
    }
    assertEquals(Map.of(), entries());
  }

  @Test
  void endlessChurnUsesABoundedNumberOfLines() throws Exception {
    Threads.race(
        4,
        thread -> {
          for (long step = 0; step < 30_000; step++) {
            put(colliding(4 * step + thread), step);
            table.apply(REMOVE, colliding(4 * (step - 2) + thread), 0, 0);
          }
        });
    assertEquals(8, table.size());
    assertTrue(table.pool.touched() < 200, "it used " + table.pool.touched() + " lines");
  }

  /** The counter is in the bucket's own line, and every patch of it shares the later lines. */
  @Test
  void racingPatchesLoseNothingAndAreAllWrittenBack() throws Exception {
    for (long key = 7; key >= 0; key--) {
      put(colliding(key), key);
    }
    Map<Long, Long> expected = entries();
    AtomicLong additions = new AtomicLong();
    AtomicInteger overtakes = new AtomicInteger();
    Threads.race(
        4,
        thread -> {
          // With no backoff after a loss, which would keep the threads apart.
          boolean wasInline = true;
          for (int step = 0; step < (overtakes.get() < 100 ? 2_000_000 : 200_000); step++) {
            long header = table.buckets.header(BUCKET);
            long count = get(colliding(0));
            boolean isAdded =
                Header.isInline(header)
                    ? table.buckets.patch(BUCKET, header, Lines.FIRST_SLOT, colliding(0), count + 1)
                    : table.buckets.commit(
                        BUCKET,
                        header,
                        table.drafts.with(BUCKET, header, 3, colliding(0), count + 1));
            additions.addAndGet(isAdded ? 1 : 0);
            if (isAdded && wasInline && !Header.isInline(header)) {
              overtakes.incrementAndGet();
            }
            wasInline = Header.isInline(header);
          }
        });
    assertTrue(Header.isInline(table.buckets.header(BUCKET)));
    expected.put(colliding(0), additions.get());
    assertEquals(expected, entries());
    assertTrue(table.pool.touched() < 200, "it used " + table.pool.touched() + " lines");
  }

  @Test
  void theFilterHidesNoKeyOfAChain() {
    for (long key = 0; key < 40; key++) {
      put(colliding(key), key);
      for (long each = 0; each < 40; each++) {
        assertEquals(each <= key ? each : ABSENT, get(colliding(each)));
      }
    }
  }

  /**
   * Rebuilding a bucket moves the entries between slots, and with more than three, between lines.
   */
  @ParameterizedTest
  @ValueSource(ints = {2, 7})
  void aReaderNeverSeesAReusedSlot(int residents) throws Exception {
    for (long key = 0; key < residents; key++) {
      put(colliding(key), key);
    }
    AtomicInteger writers = new AtomicInteger(2);
    Threads.race(
        4,
        thread -> {
          if (thread < 2) {
            for (long key = 0; writers.get() > 0; key = (key + 1) % residents) {
              assertEquals(key, get(colliding(key)));
            }
            return;
          }
          try {
            for (long step = 0; step < 150_000; step++) {
              put(colliding(residents), ABSENT);
              long header = table.buckets.header(BUCKET);
              int depth = table.growth.depth();
              if (table.growth.isHome(BUCKET, header, depth)) {
                long mover = colliding(step % residents);
                int draft = table.drafts.with(BUCKET, header, depth, mover, step % residents);
                table.buckets.commit(BUCKET, header, draft);
              }
              table.apply(REMOVE, colliding(residents), 0, 0);
            }
          } finally {
            writers.decrementAndGet();
          }
        });
  }

  private Map<Long, Long> churn(int steps) {
    Map<Long, Long> expected = entries();
    Random random = new Random(1);
    for (long step = 0; step < steps; step++) {
      long hash = colliding(1 + random.nextInt(10));
      if (random.nextBoolean()) {
        put(hash, step);
        expected.put(hash, step);
      } else {
        table.apply(REMOVE, hash, 0, 0);
        expected.remove(hash);
      }
      assertEquals(expected.getOrDefault(hash, ABSENT), get(hash));
    }
    return expected;
  }

  /** It is in bucket 0 at every depth. */
  private static long colliding(long key) {
    return key << 32;
  }

  private void put(long hash, long value) {
    table.apply(PUT, hash, 0, value);
  }

  private long get(long hash) {
    return table.lookup().get(hash, ABSENT);
  }

  private Map<Long, Long> entries() {
    Map<Long, Long> seen = new HashMap<>();
    table.forEach((hash, value) -> assertNull(seen.put(hash, value)));
    return seen;
  }
}

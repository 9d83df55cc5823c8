package io.tandem.collection;

import static io.tandem.collection.Structure.NOTHING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.reclaim.Reclamation;
import io.tandem.testing.Threads;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** What every structure promises under every scheme. Freed nodes are poisoned. */
@ParameterizedClass(name = "{0} with {1}")
@MethodSource("io.tandem.collection.Structure#underEachScheme")
class CollectionContractTest {
  private final Structure structure;
  private final Reclamation scheme;

  CollectionContractTest(Structure structure, Reclamation scheme) {
    this.structure = structure;
    this.scheme = scheme;
  }

  @Test
  void behavesAsTheJdksCollection() {
    for (int capacity : new int[] {1, 5, 100}) {
      try (OffHeapCollection collection = structure.poisoned(scheme, capacity)) {
        new Comparison(structure, collection, /* seed= */ capacity).run(3000);
      }
    }
  }

  @Test
  @Tag("lincheck")
  void everyRaceIsLinearizable() {
    Races.check(structure, scheme);
  }

  @Test
  void racingThreadsLoseNothingAndReadNoFreedNode() throws Exception {
    try (OffHeapCollection collection = structure.poisoned(scheme, Stress.CAPACITY)) {
      new Stress(structure, collection).run();
    }
  }

  @Test
  void racingThreadsFillItExactly() throws Exception {
    try (OffHeapCollection collection = structure.poisoned(scheme, 1000)) {
      AtomicLong next = new AtomicLong();
      AtomicLong inserted = new AtomicLong();
      Threads.race(
          4,
          number -> {
            while (structure.insert(collection, next.incrementAndGet())) {
              inserted.incrementAndGet();
            }
          });
      // A key may have been refused because a concurrent insertion was counted and then had to
      // retry.
      while (structure.hasKeys() && structure.insert(collection, next.incrementAndGet())) {
        inserted.incrementAndGet();
      }
      assertEquals(1000, inserted.get());
      assertEquals(1000, collection.size());
    }
  }

  @Test
  void operationsAllocateNothing() throws Exception {
    try (OffHeapCollection collection = structure.create(scheme, 10)) {
      Threads.Body work =
          run -> {
            for (long i = 0; i < 2000; i++) {
              structure.insert(collection, i);
              structure.remove(collection, i);
            }
          };
      assertEquals(0, Threads.bytesAllocatedBy(work));
    }
  }

  @Test
  void closeDuringACallGivesAnExceptionAndNeverAWrongElement() throws Exception {
    for (int round = 0; round < 5; round++) {
      OffHeapCollection collection = structure.create(scheme, 100);
      CountDownLatch busy = new CountDownLatch(2);
      Threads.race(
          3,
          number -> {
            if (number == 0) {
              busy.await();
              collection.close();
            } else {
              Exception refusal =
                  assertThrows(IllegalStateException.class, () -> churn(collection, number, busy));
              assertEquals("the structure is closed", refusal.getMessage());
            }
          });
      collection.close();
      assertThrows(IllegalStateException.class, collection::size);
    }
  }

  @Test
  void aBadCapacityIsQuoted() {
    for (long capacity : new long[] {0, -1, 300_000_001, Long.MAX_VALUE, Long.MIN_VALUE}) {
      Exception refusal =
          assertThrows(IllegalArgumentException.class, () -> structure.create(scheme, capacity));
      assertTrue(refusal.getMessage().contains(" " + capacity + " "), refusal.getMessage());
    }
  }

  private void churn(OffHeapCollection collection, long element, CountDownLatch busy) {
    for (int i = 0; ; i++) {
      assertTrue(structure.insert(collection, element));
      assertFalse(collection instanceof LongHashMap map && map.get(element, NOTHING) != ~element);
      assertFalse(collection instanceof LongSortedSet set && !set.contains(element));
      long removed = structure.remove(collection, element);
      assertTrue(removed == 1 || removed == 2, () -> "it gave " + removed);
      if (i == 200) {
        busy.countDown();
      }
    }
  }
}

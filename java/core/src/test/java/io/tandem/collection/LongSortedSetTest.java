package io.tandem.collection;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.reclaim.Guard;
import io.tandem.reclaim.Reclamation;
import io.tandem.testing.Poison;
import io.tandem.testing.Threads;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the set promises under each scheme of reclamation. */
class LongSortedSetTest {
  @ParameterizedTest
  @EnumSource
  void aTraversalsActionMayChangeTheSetAndPinsNothing(Reclamation scheme) {
    try (LongSortedSet set = Poison.during(() -> LongSortedSet.create(scheme, 1000))) {
      for (long key = 0; key < 1000; key++) {
        set.add(key);
      }
      set.forEach(
          key -> {
            assertTrue(set.remove(key));
            assertEquals(0, set.arena.reclaim());
          });
      assertTrue(set.isEmpty());
    }
  }

  @Test
  void aStalledReaderUnderEpochsCostsInsertionsAndNothingElse() {
    try (LongSortedSet set = LongSortedSet.create(Reclamation.EPOCHS, 10)) {
      set.add(1);
      try (Guard stalled = set.arena.guard()) {
        stalled.protect(0, set.arena.root(0), 0);
        Exception refusal =
            assertThrows(
                CollectionFullException.class,
                () -> {
                  while (set.add(2)) {
                    set.remove(2);
                  }
                });
        assertTrue(refusal.getMessage().contains("stalled"), refusal.getMessage());
        assertFalse(set.add(1) || set.contains(2));
        assertTrue(set.contains(1));
        assertTrue(set.remove(1));
      }
      assertTrue(set.add(2));
    }
  }

  @Test
  void aThreadThatOnlyReadsStillPassesQuiescentStates() throws Exception {
    try (LongSortedSet set = LongSortedSet.create(Reclamation.QUIESCENT_STATES, 10)) {
      set.add(1);
      Threads.Task<Boolean> writer =
          Threads.start(
              () -> {
                for (int i = 0; i < 150_000; i++) {
                  assertTrue(set.add(2) && set.remove(2));
                }
                return true;
              });
      while (!writer.result().isDone()) {
        assertTrue(set.contains(1));
      }
      writer.join();
    }
  }
}

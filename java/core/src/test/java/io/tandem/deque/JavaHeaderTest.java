package io.tandem.deque;

import static io.tandem.deque.JavaHeader.STABLE;
import static io.tandem.deque.JavaHeader.withEnd;
import static io.tandem.deque.LongDeque.LEFT;
import static io.tandem.deque.LongDeque.RIGHT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

/** A stalled thread makes its CAS with an old snapshot, so a single thread can simulate one. */
class JavaHeaderTest {
  private final SideCache noSlot = new SideCache(false);
  private final SideCache fast = new SideCache(true);
  private final SideCache slow = new SideCache(true);
  private final JavaHeader header = new JavaHeader();

  @Test
  void aSlowThreadLeavesTheHeaderAlone() {
    long stale = header.read();
    for (int end = 10; end < 14; end++) {
      assertTrue(moveEnd(fast, header.read(), end));
      assertFalse(moveEnd(slow, stale, 99));
      assertEquals(end, header.end(header.read(), LEFT));
    }
  }

  @Test
  void aSlowThreadNoticesThatTheAnchorHasBeenAway() {
    long stale = header.read();
    assertTrue(moveEnd(fast, header.read(), 11));
    assertTrue(moveEnd(fast, header.read(), 10));
    long withSameAnchorAndStatus = header.read();
    assertTrue(moveEnd(fast, header.read(), 11));
    assertTrue(moveEnd(fast, header.read(), 10));

    assertFalse(moveEnd(slow, withSameAnchorAndStatus, 12));
    assertFalse(moveEnd(slow, stale, 12));
  }

  @Test
  void aThreadWithNoSlotKeepsNoAnchorWhetherItWinsOrLoses() {
    for (int end = 1; end < 10_000; end++) {
      long seen = header.read();
      assertTrue(moveEnd(noSlot, seen, end));
      assertFalse(moveEnd(noSlot, seen, 0));
      assertEquals(end, header.end(header.read(), LEFT));
    }
  }

  @Test
  void theFastPathCasKeepsTheFarEndAndItsSpareWhenItLoses() {
    assertFalse(moveEndByFastPath(slow, header.read(), 5), "it has no spare yet");
    assertTrue(moveEnd(slow, header.read(), 5));
    assertTrue(moveEnd(fast, header.read(), 6));
    for (int end = 10; end < 14; end++) {
      long seen = header.read();
      assertTrue(moveEndByFastPath(fast, seen, end));
      assertFalse(moveEndByFastPath(slow, seen, 99));
      assertFalse(moveEndByFastPath(fast, seen, 98));
      assertEquals(end, header.end(header.read(), LEFT));
      assertEquals(1, header.end(header.read(), RIGHT));
    }
  }

  private boolean moveEnd(SideCache cache, long seen, int node) {
    return header.headerCas(cache, seen, STABLE, withEnd(withEnd(0, RIGHT, 1), LEFT, node), 2, 0);
  }

  private boolean moveEndByFastPath(SideCache cache, long seen, int node) {
    return header.moveEnd(cache, seen, withEnd(header.ends(seen), LEFT, node), 2);
  }
}

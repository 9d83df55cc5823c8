package io.tandem.deque;

import static io.tandem.deque.JavaHeader.STABLE;
import static io.tandem.deque.LongDeque.LEFT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

/** A stalled thread is one that swings with an old snapshot, so one thread can play it. */
class JavaHeaderTest {
  private static final int NO_SLOT = -1;
  private static final int FAST = 0;
  private static final int SLOW = 1;

  private final JavaHeader header = new JavaHeader();

  @Test
  void aSlowThreadLeavesTheHeaderAlone() {
    long stale = header.read();
    for (int end = 10; end < 14; end++) {
      assertTrue(moveEnd(FAST, header.read(), end));
      assertFalse(moveEnd(SLOW, stale, 99));
      assertEquals(end, header.end(header.read(), LEFT));
    }
  }

  @Test
  void aSlowThreadNoticesThatTheAnchorHasBeenAway() {
    long stale = header.read();
    assertTrue(moveEnd(FAST, header.read(), 11));
    assertTrue(moveEnd(FAST, header.read(), 10));
    long withSameAnchorAndStatus = header.read();
    assertTrue(moveEnd(FAST, header.read(), 11));
    assertTrue(moveEnd(FAST, header.read(), 10));

    assertFalse(moveEnd(SLOW, withSameAnchorAndStatus, 12));
    assertFalse(moveEnd(SLOW, stale, 12));
  }

  @Test
  void aThreadWithNoSlotKeepsNoAnchorWhetherItWinsOrLoses() {
    for (int end = 1; end < 10_000; end++) {
      long seen = header.read();
      assertTrue(moveEnd(NO_SLOT, seen, end));
      assertFalse(moveEnd(NO_SLOT, seen, 0));
      assertEquals(end, header.end(header.read(), LEFT));
    }
  }

  @Test
  void theShortSwingKeepsTheFarEndAndItsSpareWhenItLoses() {
    assertFalse(header.moveEnd(SLOW, header.read(), LEFT, 5, 2), "it has no spare yet");
    assertTrue(moveEnd(SLOW, header.read(), 5));
    assertTrue(moveEnd(FAST, header.read(), 6));
    for (int end = 10; end < 14; end++) {
      long seen = header.read();
      assertTrue(header.moveEnd(FAST, seen, LEFT, end, 2));
      assertFalse(header.moveEnd(SLOW, seen, LEFT, 99, 3));
      assertFalse(header.moveEnd(FAST, seen, LEFT, 98, 3));
      assertEquals(end, header.end(header.read(), LEFT));
      assertEquals(1, header.end(header.read(), LongDeque.RIGHT));
    }
  }

  private boolean moveEnd(int slot, long seen, int node) {
    return header.swing(slot, seen, STABLE, LEFT, node, 1, 2, 0);
  }
}

package io.tandem.deque;

import static io.tandem.deque.JavaHeader.STABLE;
import static io.tandem.deque.LongDeque.LEFT;
import static io.tandem.deque.LongDeque.RIGHT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

/** A stalled thread is one that swings with an old snapshot, so one thread can play it. */
class JavaHeaderTest {
  private final ByteBuffer arena = ByteBuffer.allocateDirect(4096).alignedSlice(Long.BYTES);

  @Test
  void aSlowThreadCannotParkAStaleEnd() {
    moveEnd(LEFT, 10);
    long stale = JavaHeader.read(arena);
    moveEnd(LEFT, 11);
    moveEnd(RIGHT, 20);

    assertFalse(JavaHeader.swing(arena, stale, RIGHT, STABLE, 21));
    assertEquals(20, JavaHeader.nodeOf(JavaHeader.read(arena)));
    assertEquals(11, JavaHeader.otherEnd(arena, JavaHeader.read(arena)));
  }

  @Test
  void aSlowThreadNoticesThatTheEndHasBeenAway() {
    moveEnd(LEFT, 10);
    long stale = JavaHeader.read(arena);
    moveEnd(LEFT, 11);
    moveEnd(LEFT, 10);

    assertFalse(JavaHeader.swing(arena, stale, LEFT, STABLE, 12));
  }

  private void moveEnd(int side, int node) {
    assertTrue(JavaHeader.swing(arena, JavaHeader.read(arena), side, STABLE, node));
  }
}

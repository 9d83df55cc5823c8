package io.tandem.reclaim;

import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.Reclamation.EPOCHS;
import static io.tandem.reclaim.Reclamation.HAZARD_POINTERS;
import static io.tandem.reclaim.Reclamation.REFERENCE_COUNTS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Poison;
import io.tandem.testing.Threads;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class NodeArenaTest {
  @ParameterizedTest
  @EnumSource
  void nodesDoNotOverlapAndAllComeBack(Reclamation scheme) {
    try (NodeArena arena = NodeArena.create(scheme, 1000, 3, 40)) {
      int[] nodes = allocateAll(arena);
      assertTrue(nodes.length > 1000 + 65_000);
      IntStream.range(0, 40).forEach(i -> arena.setPlain(arena.root(i), 0, i));
      for (int field = 0; field < 3; field++) {
        for (int node : nodes) {
          arena.setPlain(node, field, -3L * node - field);
        }
      }
      IntStream.range(0, 40).forEach(i -> assertEquals(i, arena.getVolatile(arena.root(i), 0)));
      for (int node : nodes) {
        try (Guard guard = arena.guard()) {
          guard.retire(node);
        }
      }
      assertEquals(nodes.length, allocateAll(arena).length);
      for (int field = 0; field < 3; field++) {
        for (int node : nodes) {
          assertEquals(-3L * node - field, arena.getPlain(node, field));
        }
      }
    }
  }

  @Test
  void aLinkNoticesThatItsNodeHasBeenFreedAndReused() {
    try (NodeArena arena = NodeArena.create(REFERENCE_COUNTS, 1, 1, 1);
        Guard guard = arena.guard()) {
      int node = guard.allocate();
      arena.setLink(node, 0, arena.root(0));
      long stale = arena.getVolatile(node, 0);
      assertTrue(arena.validate(node, 0, stale));
      guard.retire(node);
      assertEquals(node, guard.allocate());
      arena.setLink(node, 0, arena.root(0));

      assertEquals(arena.root(0), TaggedPointer.node(arena.getVolatile(node, 0)));
      assertFalse(arena.validate(node, 0, stale));
      assertFalse(arena.compareAndSetLink(node, 0, stale, NONE));
    }
  }

  @Test
  void aTagWrapsWithoutTouchingTheMarkOrTheNode() {
    long last = TaggedPointer.next(0xffff_fffe_0000_0000L, Integer.MAX_VALUE, true);
    assertEquals(-1, last);
    assertTrue(TaggedPointer.isMarked(last));
    assertEquals(Integer.MAX_VALUE, TaggedPointer.node(last));
    assertEquals(99, TaggedPointer.next(last, 99, false));
  }

  @Test
  void poisonExposesAReadOfAFreedNode() {
    try (NodeArena arena = Poison.during(() -> NodeArena.create(REFERENCE_COUNTS, 1, 2, 1));
        Guard guard = arena.guard()) {
      int node = guard.allocate();
      arena.setPlain(node, 1, 42);
      guard.retire(node);
      assertNotEquals(42, arena.getPlain(node, 1));
      int next = TaggedPointer.node(arena.getVolatile(node, 0));
      assertRefused(IllegalStateException.class, "freed", () -> arena.getPlain(next, 0));
    }
  }

  /** Only the pages that it touches take memory. */
  @Test
  void nodesBeyondTheFirstGibibyteWork() {
    try (NodeArena arena = NodeArena.create(REFERENCE_COUNTS, 1, 2, 135_000_000);
        Guard guard = arena.guard()) {
      int node = guard.allocate();
      int root = arena.root(134_999_999);
      arena.setVolatile(node, 1, 42);
      assertTrue(arena.compareAndSetLink(root, 0, 0, node));
      assertEquals(42, arena.getPlain(TaggedPointer.node(guard.protect(0, root, 0)), 1));
      assertEquals(0, arena.getPlain(node - (1 << 27), 1));
      guard.retire(node);
      guard.release();
      assertEquals(node, guard.allocate());
    }
  }

  @Test
  void badSizesAreQuoted() {
    Class<IllegalArgumentException> bad = IllegalArgumentException.class;
    assertRefused(bad, "(-5)", () -> NodeArena.create(EPOCHS, -5, 1, 1));
    assertRefused(bad, "fields (0)", () -> NodeArena.create(EPOCHS, 1, 0, 1));
    assertRefused(bad, "roots (0)", () -> NodeArena.create(EPOCHS, 1, 1, 0));
    assertRefused(bad, "16 GiB", () -> NodeArena.create(EPOCHS, Long.MAX_VALUE, 1, 1));
    assertRefused(bad, "16 GiB", () -> NodeArena.create(EPOCHS, 1, Integer.MAX_VALUE, 1));
    assertRefused(bad, "16 GiB", () -> NodeArena.create(EPOCHS, 1, 1, Integer.MAX_VALUE));
  }

  @ParameterizedTest
  @EnumSource
  void badNumbersAreRefused(Reclamation scheme) {
    Class<IndexOutOfBoundsException> outside = IndexOutOfBoundsException.class;
    try (NodeArena arena = NodeArena.create(scheme, 1, 2, 1);
        Guard guard = arena.guard()) {
      int node = guard.allocate();
      for (int bad : new int[] {NONE, -1, 9_999_999, Integer.MAX_VALUE, Integer.MIN_VALUE}) {
        assertRefused(outside, bad + " is not", () -> arena.getPlain(bad, 1));
        assertRefused(outside, bad + " is not", () -> guard.protect(0, bad, 0));
      }
      assertRefused(outside, "-7", () -> arena.setLink(node, 0, -7));
      assertRefused(outside, "2", () -> arena.setPlain(node, 2, 0));
      assertRefused(outside, "1", () -> arena.root(1));
      assertRefused(outside, "4", () -> guard.protect(Guard.SLOTS, node, 0));
      assertThrows(IllegalArgumentException.class, () -> guard.retire(arena.root(0)));
      guard.retire(node);
      assertRefused(IllegalArgumentException.class, "already retired", () -> guard.retire(node));
    }
  }

  @Test
  void aGuardServesOnlyItsOwnThreadAndOnlyWhileOpen() throws Exception {
    try (NodeArena arena = NodeArena.create(HAZARD_POINTERS, 1, 1, 1)) {
      Guard guard = arena.guard();
      assertThrows(IllegalStateException.class, Threads.start(guard::allocate)::join);
      guard.close();
      assertThrows(IllegalStateException.class, guard::allocate);
      assertThrows(IllegalStateException.class, guard::close);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aClosedArenaRefusesEverything(Reclamation scheme) {
    NodeArena arena = NodeArena.create(scheme, 1, 1, 1);
    Guard guard = arena.guard();
    int node = guard.allocate();
    arena.close();
    arena.close();
    for (Executable call :
        new Executable[] {
          arena::guard,
          () -> arena.getPlain(node, 0),
          () -> guard.protect(0, node, 0),
          guard::allocate,
          () -> guard.retire(node),
          guard::close
        }) {
      assertRefused(IllegalStateException.class, "structure is closed", call);
    }
  }

  private static int[] allocateAll(NodeArena arena) {
    try (Guard guard = arena.guard()) {
      return IntStream.generate(guard::allocate).takeWhile(node -> node != NONE).toArray();
    }
  }

  private static void assertRefused(Class<? extends Exception> type, String text, Executable call) {
    String message = assertThrows(type, call).getMessage();
    assertTrue(message.contains(text), message);
  }
}

package io.tandem.reclaim;

import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.Reclamation.QUIESCENT_STATES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.Poison;
import io.tandem.testing.Threads;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.EnumSource.Mode;

/** What a thread costs the others when it stalls, idles or ends. */
class StallTest {
  private static final int PLENTY = 3 * Nodes.SPARE_NODES;
  private static final long VALUE = 42;

  private final ExecutorService other = Executors.newSingleThreadExecutor();
  private NodeArena arena;
  private int first;

  @AfterEach
  void stop() {
    other.shutdownNow();
    if (arena != null) {
      arena.close();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"HAZARD_POINTERS", "REFERENCE_COUNTS"})
  void aStalledThreadKeepsOnlyWhatItProtects(Reclamation scheme) throws Exception {
    create(scheme);
    Guard stalled = elsewhere(this::protectFirst);
    assertEquals(PLENTY, replace(arena, PLENTY));
    assertEquals(1, arena.reclaim());
    assertEquals(VALUE, arena.getPlain(first, 0));

    other.submit(stalled::close).get();
    assertFirstIsFreed();
  }

  @ParameterizedTest
  @EnumSource(names = {"EPOCHS", "QUIESCENT_STATES"})
  void aStalledThreadKeepsEverythingUntilItGoesOn(Reclamation scheme) throws Exception {
    create(scheme);
    Guard stalled = elsewhere(this::protectFirst);
    int replaced = replace(arena, PLENTY);
    assertTrue(replaced < PLENTY);
    assertEquals(replaced, arena.reclaim());
    assertEquals(VALUE, arena.getPlain(first, 0));
    // If each of these waited as the first did, the test would run out of time.
    for (int i = 0; i < 1000; i++) {
      assertEquals(0, replace(arena, 1));
    }

    other.submit(stalled::close).get();
    other.submit(arena::goOffline).get();
    assertFirstIsFreed();
    assertEquals(PLENTY, replace(arena, PLENTY));
  }

  @ParameterizedTest
  @EnumSource(names = {"EPOCHS", "QUIESCENT_STATES"})
  void aShortStallIsNotTakenForALackOfMemory(Reclamation scheme) throws Exception {
    create(scheme);
    Guard stalled = elsewhere(this::protectFirst);
    Threads.Task<Integer> writer = Threads.start(() -> replace(arena, PLENTY));
    while (writer.thread().isAlive() && writer.thread().getState() != Thread.State.TIMED_WAITING) {
      Thread.sleep(1);
    }
    other.submit(stalled::close).get();
    other.submit(arena::goOffline).get();
    assertEquals(PLENTY, writer.join());
  }

  @ParameterizedTest
  @EnumSource(names = "QUIESCENT_STATES", mode = Mode.EXCLUDE)
  void anIdleThreadKeepsNothing(Reclamation scheme) throws Exception {
    create(scheme);
    other.submit(() -> protectFirst().close()).get();
    replace(arena, 1000);
    assertEquals(0, arena.reclaim());
  }

  @Test
  void anIdleThreadKeepsEverythingUnderQuiescentStatesUntilItGoesOffline() throws Exception {
    create(QUIESCENT_STATES);
    other.submit(() -> protectFirst().close()).get();
    replace(arena, 1000);
    assertEquals(1000, arena.reclaim());
    other.submit(arena::goOffline).get();
    assertFirstIsFreed();
  }

  @ParameterizedTest
  @EnumSource
  void aThreadThatEndsKeepsNothingEvenWithGuardsOpen(Reclamation scheme) throws Exception {
    create(scheme);
    Thread thread =
        elsewhere(
            () -> {
              protectFirst();
              protectFirst();
              replace(arena, 10);
              return Thread.currentThread();
            });
    other.shutdown();
    thread.join();
    assertFirstIsFreed();
  }

  @ParameterizedTest
  @EnumSource
  void anInnerGuardLeavesTheOuterOneInForce(Reclamation scheme) {
    create(scheme);
    try (Guard outer = protectFirst()) {
      replace(arena, 1000);
      arena.goOffline();
      assertNotEquals(0, arena.reclaim());
      assertEquals(VALUE, arena.getPlain(first, 0));
      outer.release();
    }
  }

  @ParameterizedTest
  @EnumSource
  void moreThreadsThanSlotsShareTheArena(Reclamation scheme) throws Exception {
    create(scheme);
    Threads.race(150, number -> assertEquals(1000, replace(arena, 1000)));
  }

  /** The heap is far too small to keep anything for each thread. */
  @Test
  @Tag("slow")
  @Tag("processes")
  void aMillionVirtualThreadsLeaveNothingBehind() throws Exception {
    assertEquals("done", Child.run(Child.java(Child.newJdk(), MillionThreads.class, "-Xmx12m")));
  }

  static final class MillionThreads {
    private static final int AT_ONCE = 500;

    private MillionThreads() {}

    public static void main(String[] args) throws Exception {
      NodeArena[] arenas =
          Stream.of(Reclamation.values())
              .map(scheme -> NodeArena.create(scheme, 1, 1, 1))
              .toArray(NodeArena[]::new);
      var threads =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      Semaphore room = new Semaphore(AT_ONCE);
      AtomicInteger replaced = new AtomicInteger();
      for (int i = 0; i < 1_000_000; i += AT_ONCE / 2) {
        room.acquire(AT_ONCE / 2);
        for (int j = 0; j < AT_ONCE / 2; j++) {
          threads.execute(
              () -> {
                for (NodeArena arena : arenas) {
                  replaced.addAndGet(replace(arena, 1));
                }
                room.release();
              });
        }
      }
      threads.shutdown();
      assertTrue(threads.awaitTermination(1, TimeUnit.MINUTES));
      assertEquals(1_000_000 * arenas.length, replaced.get());
      for (NodeArena arena : arenas) {
        // The executor may report its end a moment before its last thread has ended.
        while (arena.reclaim() > 0) {
          Thread.sleep(1);
        }
      }
      System.out.println("done");
    }
  }

  private void create(Reclamation scheme) {
    arena = Poison.during(() -> NodeArena.create(scheme, 1, 1, 1));
    replace(arena, 1);
    first = TaggedPointer.node(arena.getVolatile(arena.root(0), 0));
    arena.goOffline();
  }

  private <T> T elsewhere(Callable<T> body) throws Exception {
    return other.submit(body).get();
  }

  private Guard protectFirst() {
    Guard guard = arena.guard();
    assertEquals(first, TaggedPointer.node(guard.protect(Guard.SLOTS - 1, arena.root(0), 0)));
    return guard;
  }

  private void assertFirstIsFreed() {
    assertEquals(0, arena.reclaim());
    assertNotEquals(VALUE, arena.getPlain(first, 0));
  }

  /** Replaces the root's node that many times, or until memory runs out, and returns how many. */
  private static int replace(NodeArena arena, int times) {
    for (int done = 0; done < times; done++) {
      try (Guard guard = arena.guard()) {
        int fresh = guard.allocate();
        if (fresh == NONE) {
          return done;
        }
        long seen;
        do {
          seen = guard.protect(0, arena.root(0), 0);
          arena.setPlain(fresh, 0, seen == 0 ? VALUE : ~VALUE);
        } while (!arena.compareAndSetLink(arena.root(0), 0, seen, fresh));
        if (seen != 0) {
          guard.retire(TaggedPointer.node(seen));
        }
      }
    }
    return times;
  }
}

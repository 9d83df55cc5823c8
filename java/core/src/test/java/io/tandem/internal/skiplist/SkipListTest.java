package io.tandem.internal.skiplist;

import static io.tandem.internal.skiplist.SkipNodes.NEXT;
import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.Reclamation.HAZARD_POINTERS;
import static io.tandem.reclaim.Reclamation.REFERENCE_COUNTS;
import static io.tandem.reclaim.TaggedPointer.node;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.nodes.NodeWords;
import io.tandem.reclaim.Guard;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import io.tandem.testing.Poison;
import io.tandem.testing.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests the index's cost, in keys read, and that a search is correct from any starting guess. */
class SkipListTest {
  private static final long SEED = 7;
  private static final int CAPACITY = 1 << 15;

  private NodeArena arena;
  private WatchedNodes nodes;
  private SkipList list;

  /** Counts the keys that are read, and can interrupt a search as it reads one. */
  private static final class WatchedNodes extends SkipNodes {
    long keysRead;
    long interruptAt = -1;
    Runnable interruption = () -> {};

    WatchedNodes(NodeArena arena) {
      super(arena, Index.topLevelFor(CAPACITY));
    }

    @Override
    long key(int node) {
      if (keysRead++ == interruptAt) {
        interruption.run();
      }
      return super.key(node);
    }
  }

  @AfterEach
  void close() {
    arena.close();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, -1, 1L << 40, 0x9e37_79b9_7f4a_7c15L})
  void costIsLogarithmicWhateverTheOrderOfKeys(long stride) {
    create(HAZARD_POINTERS);
    int size = 0;
    for (int goal = 64; goal <= CAPACITY; goal *= 8) {
      int from = size;
      assertLogarithmic(goal, 2, from, goal, i -> assertTrue(list.add(i * stride)));
      assertLogarithmic(goal, 1, 0, goal, i -> assertTrue(list.contains(i * stride)));
      size = goal;
    }
    assertLogarithmic(size, 2, 0, size, i -> assertTrue(list.remove(i * stride)));
  }

  /** A window of keys slides upward, as timestamps would, through more nodes than the arena has. */
  @ParameterizedTest
  @EnumSource
  void costStaysLogarithmicAfterLongChurn(Reclamation scheme) {
    create(scheme);
    int size = 4096;
    int end = 120_000;
    for (long key = 0; key < end; key++) {
      assertTrue(list.add(key));
      assertEquals(key >= size, list.remove(key - size));
    }
    assertIndexIsExact();
    assertLogarithmic(size, 1, end - size, end, key -> assertTrue(list.contains(key)));
  }

  @ParameterizedTest
  @EnumSource
  void racesLeaveTheIndexExact(Reclamation scheme) throws Exception {
    create(scheme);
    long[] tall = keysOfHeight(2).limit(4).toArray();
    Threads.race(
        4,
        thread -> {
          Random random = new Random(thread);
          for (int step = 0; step < 10_000; step++) {
            long key = tall[random.nextInt(tall.length)];
            boolean unused = random.nextBoolean() ? list.add(key) : list.remove(key);
          }
        });
    assertIndexIsExact();
  }

  /** The same for a thread that stalls at each point of a change, while its key comes or goes. */
  @Test
  void anOvertakenChangeLeavesTheIndexExact() {
    create(REFERENCE_COUNTS);
    long key = keysOfHeight(3).findFirst().orElseThrow();
    for (int step = 0; step < 60; step++) {
      list.remove(key);
      interrupted(step, () -> list.remove(key), () -> assertTrue(list.add(key)));
      assertIndexIsExact();
      list.add(key);
      interrupted(step, () -> list.add(key), () -> assertTrue(list.remove(key)));
      assertIndexIsExact();
    }
  }

  /** Reference counts reuse a node at once, here for a key on the other side of the one sought. */
  @Test
  void aReadIsNotMisledByNodesThatAreReusedUnderIt() {
    create(REFERENCE_COUNTS);
    LongStream.of(10, 20, 30).forEach(list::add);
    for (long[] swap : new long[][] {{10, 40}, {30, 25}, {20, 35}}) {
      long sought = swap[0] == 30 ? 20 : 30;
      for (int step = 0; step < 20; step++) {
        interrupted(
            step,
            () -> assertTrue(list.remove(swap[0]) && list.add(swap[1])),
            () -> assertTrue(list.contains(sought)));
        list.remove(swap[1]);
        list.add(swap[0]);
      }
    }
  }

  /** A key comes between the guess and the one sought, and its node then moves beyond both. */
  @Test
  void aReadDoesNotTrustALinkThatHasChanged() {
    create(REFERENCE_COUNTS);
    LongStream.of(20, 30).forEach(list::add);
    for (int step = 0; step < 40; step++) {
      int later = step % 4;
      Runnable comeAndMove =
          () -> {
            list.add(25);
            interruptAfter(later, () -> assertTrue(list.remove(25) && list.add(35)));
          };
      interrupted(step / 4, comeAndMove, () -> assertTrue(list.contains(30)));
      LongStream.of(25, 35).forEach(list::remove);
    }
  }

  @Test
  void aSearchDoesNotStartAtANodeThatIsNotYetLinked() {
    create(HAZARD_POINTERS);
    LongStream.of(10, 20).forEach(list::add);
    try (Guard guard = arena.guard()) {
      Search search = new Search(nodes);
      long window = search.find(guard, 0, 15);
      int loser = guard.allocate();
      interrupted(
          0, () -> list.add(17), () -> assertFalse(nodes.tryLink(window, loser, 0, 15, NONE)));
      assertTrue(nodes.holds(Window.current(search.findFrom(guard, loser, 0, 17)), 17));
    }
  }

  @Test
  void aRemoverThatStallsBeforeItRepairsTheIndexBlocksNoOtherThread() {
    create(HAZARD_POINTERS);
    int size = 4096;
    LongStream.range(0, size).forEach(list::add);
    long key = keysOfHeight(4).findFirst().orElseThrow();
    try (Guard guard = arena.guard()) {
      assertTrue(nodes.tryMark(Window.current(new Search(nodes).find(guard, 0, key))));
    }
    assertLogarithmic(size, 2, 0, size, each -> assertEquals(each != key, list.contains(each)));
    assertTrue(list.add(key));
    assertIndexIsExact();
  }

  @Test
  void aTraversalWhoseNodeIsReusedDoesNotWalkBack() {
    create(REFERENCE_COUNTS);
    int size = 4096;
    LongStream.range(0, size).forEach(list::add);
    long before = nodes.keysRead;
    list.forEach(key -> assertTrue(list.remove(key) && list.add(key - size)));
    assertTrue(nodes.keysRead - before < 8L * size * keysPerSearch(size));
    assertEquals(LongStream.range(-size, 0).boxed().toList(), keysAt(0));
  }

  /** Searches write hints into nodes that others are removing and reusing. */
  @ParameterizedTest
  @EnumSource
  void prefetchHintsInALargeSetAreCorrectedAndCorruptNothing(Reclamation scheme) throws Exception {
    create(scheme);
    LongStream.range(0, CAPACITY).forEach(list::add);
    arena.goOffline();
    int first = CAPACITY - 64;
    Threads.race(
        4,
        thread -> {
          Random random = new Random(thread);
          for (int step = 0; step < 10_000; step++) {
            long own = first + 4L * random.nextInt(16) + thread;
            assertTrue(list.remove(own) && !list.contains(own) && list.add(own));
          }
        });
    assertIndexIsExact();
    LongStream.range(first, CAPACITY).forEach(key -> assertTrue(list.contains(key)));
    List<Integer> row = nodesAt(0);
    for (int key = first; key < CAPACITY - 2; key++) {
      if (heightOf(key + 1) == 0) { // or no search steps from this node to the next
        assertEquals(NodeWords.lineOf(row.get(key + 2)), nodes.lineAhead(row.get(key)));
      }
    }
  }

  /** Only the pages that it touches take memory. */
  @ParameterizedTest
  @EnumSource
  void theGreatestCapacityFitsAnArena(Reclamation scheme) {
    int capacity = 300_000_000;
    arena = SkipList.createArena(scheme, capacity);
    list = new SkipList(arena, capacity, IllegalStateException::new);
    assertTrue(list.add(1) && list.contains(1));
  }

  private void create(Reclamation scheme) {
    arena = Poison.during(() -> SkipList.createArena(scheme, CAPACITY));
    nodes = new WatchedNodes(arena);
    list = new SkipList(nodes, CAPACITY, SEED, IllegalStateException::new);
  }

  /**
   * Runs a call, and runs the interruption inside it once the call has read that many keys and is
   * about to read the next.
   */
  private void interrupted(int keys, Runnable interruption, Runnable call) {
    interruptAfter(keys, interruption);
    call.run();
    nodes.interruptAt = -1;
  }

  private void interruptAfter(int keys, Runnable interruption) {
    nodes.interruptAt = nodes.keysRead + keys;
    nodes.interruption = interruption;
  }

  /** A skip list is expected to compare 2 log n keys. This allows half as many again. */
  private static long keysPerSearch(int size) {
    return 3L * Integer.numberOfTrailingZeros(size);
  }

  private void assertLogarithmic(int size, int searches, int from, int to, LongConsumer call) {
    long before = nodes.keysRead;
    LongStream.range(from, to).forEach(call);
    long mean = (nodes.keysRead - before) / (to - from);
    assertTrue(mean <= searches * keysPerSearch(size), mean + " keys a call, among " + size);
  }

  /** Checks INDEX_REPAIRED. */
  private void assertIndexIsExact() {
    List<Long> elements = keysAt(0);
    for (int level = 1; level <= nodes.topLevel; level++) {
      int least = level;
      assertEquals(elements.stream().filter(key -> heightOf(key) >= least).toList(), keysAt(level));
      for (int node : nodesAt(level)) {
        int below = nodes.below(node);
        long link = arena.getVolatile(below, NEXT);
        assertTrue(nodes.precedes(below, link, level - 1, Long.MAX_VALUE));
        assertEquals(nodes.key(node), nodes.key(below));
      }
    }
  }

  private LongStream keysOfHeight(int least) {
    return LongStream.iterate(0, key -> key + 1).filter(key -> heightOf(key) >= least);
  }

  private int heightOf(long key) {
    return new Index(nodes, new Search(nodes), SEED).heightOf(key);
  }

  private List<Long> keysAt(int level) {
    return nodesAt(level).stream().map(nodes::key).toList();
  }

  private List<Integer> nodesAt(int level) {
    List<Integer> found = new ArrayList<>();
    for (int node = after(nodes.head(level)); nodes.hasKey(node); node = after(node)) {
      found.add(node);
    }
    return found;
  }

  private int after(int node) {
    return node(arena.getVolatile(node, NEXT));
  }
}

package io.tandem.deque;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.collect.Lists;
import com.google.common.collect.testing.SampleElements;
import io.tandem.testing.QueueSuites;
import io.tandem.testing.SnapshotRaces;
import io.tandem.testing.Threads;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicContainer;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DequeViewTest {
  /** The first two are what a peek tries as its sign of "empty". */
  private static final SampleElements<Long> SAMPLES =
      new SampleElements<>(Long.MIN_VALUE, Long.MIN_VALUE + 1, 0L, -1L, Long.MAX_VALUE);

  private interface Call extends BiFunction<Deque<Long>, Long, Object> {}

  private static final List<Call> CALLS =
      List.of(
          Deque::offerFirst,
          Deque::offerLast,
          Deque::offer,
          Deque::add,
          returningNothing(Deque::addFirst),
          returningNothing(Deque::addLast),
          returningNothing(Deque::push),
          returningNothing((deque, unused) -> deque.clear()),
          (deque, element) -> deque.addAll(List.of(element, 1L, 2L)),
          (deque, unused) -> deque.offerFirst(null),
          (deque, unused) -> deque.pollFirst(),
          (deque, unused) -> deque.pollLast(),
          (deque, unused) -> deque.poll(),
          (deque, unused) -> deque.removeFirst(),
          (deque, unused) -> deque.removeLast(),
          (deque, unused) -> deque.remove(),
          (deque, unused) -> deque.pop(),
          (deque, unused) -> deque.peekFirst(),
          (deque, unused) -> deque.peekLast(),
          (deque, unused) -> deque.peek(),
          (deque, unused) -> deque.getFirst(),
          (deque, unused) -> deque.getLast(),
          (deque, unused) -> deque.element(),
          Deque::contains,
          (deque, unused) -> deque.toString(),
          (deque, unused) -> Lists.newArrayList(deque.descendingIterator()),
          (deque, unused) -> deque.size(),
          (deque, unused) -> deque.isEmpty());

  @TestFactory
  Stream<DynamicNode> guavaFindsItAQueue() {
    return Stream.of(Engine.values()).map(DequeViewTest::guavaSuiteOn);
  }

  private static DynamicNode guavaSuiteOn(Engine engine) {
    Deque<Long> view = LongDeque.create(engine, 16).asDeque();
    return DynamicContainer.dynamicContainer(
        engine.name(), QueueSuites.of(view, SAMPLES, Long[]::new));
  }

  /** guava-testlib has no tests of a deque. */
  @ParameterizedTest
  @EnumSource
  void bothEndsBehaveAsTheJdksBoundedDeque(Engine engine) {
    Random random = new Random(engine.name().hashCode());
    Deque<Long> model = new LinkedBlockingDeque<>(4);
    try (LongDeque deque = LongDeque.create(engine, 4)) {
      for (int step = 0; step < 3_000; step++) {
        int call = random.nextInt(CALLS.size());
        Long element = SAMPLES.asList().get(random.nextInt(5));
        assertEquals(
            outcome(CALLS.get(call), model, element),
            outcome(CALLS.get(call), deque.asDeque(), element),
            "call " + call + " at step " + step);
        assertEquals(new ArrayList<>(model), new ArrayList<>(deque.asDeque()));
      }
    }
  }

  /** A batch leaves its missing link further from the end than a single offer does. */
  @ParameterizedTest
  @EnumSource
  void aSnapshotFollowsBatchesAtBothEnds(Engine engine) {
    Random random = new Random(engine.name().hashCode());
    Deque<Long> model = new LinkedBlockingDeque<>();
    try (LongDeque deque = LongDeque.create(engine, 5_000)) {
      for (int step = 0; step < 50; step++) {
        long[] batch = random.longs(random.nextInt(100)).toArray();
        if (random.nextBoolean()) {
          assertEquals(batch.length, deque.offerFirst(batch, 0, batch.length));
          LongStream.of(batch).forEach(model::addFirst);
        } else {
          assertEquals(batch.length, deque.offerLast(batch, 0, batch.length));
          LongStream.of(batch).forEach(model::addLast);
        }
        assertEquals(new ArrayList<>(model), deque.asDeque().stream().toList());
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aSnapshotIsAStateThatTheDequeWasIn(Engine engine) throws Exception {
    try (LongDeque deque = LongDeque.create(engine, SnapshotRaces.CAPACITY)) {
      Deque<Long> view = deque.asDeque();
      SnapshotRaces.assertEachIsAStateDuringItsCall(view::addLast, view::removeFirst, view);
      view.clear();
      SnapshotRaces.assertEachIsAStateDuringItsCall(
          view::addFirst, view::removeLast, view::descendingIterator);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aCloseNeverShowsInASnapshot(Engine engine) throws Exception {
    for (int round = 0; round < 20; round++) {
      LongDeque deque = LongDeque.create(engine, SnapshotRaces.CAPACITY);
      SnapshotRaces.assertACloseNeverShowsInOne(deque.asDeque(), deque::close);
    }
  }

  @Test
  void aPeekNeverTakesAnElementForEmpty() throws Exception {
    try (LongDeque deque = LongDeque.create(2)) {
      Deque<Long> view = deque.asDeque();
      view.add(Long.MIN_VALUE);
      Threads.checkWhileChanging(
          round -> {
            view.add(Long.MIN_VALUE + round % 2);
            view.remove();
          },
          () -> {
            Long first = view.peekFirst();
            assertNotNull(first);
            return first;
          });
    }
  }

  @Test
  void theMiddleCannotBeRemovedAndACloseShows() {
    LongDeque deque = LongDeque.create(Engine.JAVA, 4);
    Deque<Long> view = deque.asDeque();
    QueueSuites.assertOnlyEndsCanBeRemoved(view, 7L);
    assertThrows(UnsupportedOperationException.class, () -> view.removeFirstOccurrence(7L));
    assertThrows(UnsupportedOperationException.class, () -> view.removeLastOccurrence(7L));
    deque.close();
    assertThrows(IllegalStateException.class, view::poll);
    assertThrows(IllegalStateException.class, view::iterator);
  }

  private static Call returningNothing(BiConsumer<Deque<Long>, Long> call) {
    return (deque, element) -> {
      call.accept(deque, element);
      return "returned";
    };
  }

  private static Object outcome(Call call, Deque<Long> deque, Long element) {
    try {
      return call.apply(deque, element);
    } catch (RuntimeException e) {
      return e.getClass();
    }
  }
}

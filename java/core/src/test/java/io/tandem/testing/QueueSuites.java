package io.tandem.testing;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.ForwardingQueue;
import com.google.common.collect.testing.AbstractCollectionTestSuiteBuilder;
import com.google.common.collect.testing.AbstractTester;
import com.google.common.collect.testing.SampleElements;
import com.google.common.collect.testing.TestQueueGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.testers.CollectionAddAllTester;
import com.google.common.collect.testing.testers.CollectionAddTester;
import com.google.common.collect.testing.testers.CollectionClearTester;
import com.google.common.collect.testing.testers.CollectionCreationTester;
import com.google.common.collect.testing.testers.CollectionEqualsTester;
import com.google.common.collect.testing.testers.CollectionIsEmptyTester;
import com.google.common.collect.testing.testers.CollectionSizeTester;
import com.google.common.collect.testing.testers.QueueElementTester;
import com.google.common.collect.testing.testers.QueueOfferTester;
import com.google.common.collect.testing.testers.QueuePeekTester;
import com.google.common.collect.testing.testers.QueuePollTester;
import com.google.common.collect.testing.testers.QueueRemoveTester;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import junit.framework.Test;
import junit.framework.TestCase;
import junit.framework.TestSuite;
import org.junit.jupiter.api.DynamicTest;

/** guava-testlib's tests of a queue, for the methods that a queue with no iterator can have. */
public final class QueueSuites {
  private QueueSuites() {}

  public static <E> Stream<DynamicTest> of(
      Supplier<Queue<E>> emptyQueue, SampleElements<E> samples, IntFunction<E[]> arrays) {
    TestSuite suite =
        new EndsOnly<E>()
            .generating(new Generator<>(emptyQueue, samples, arrays))
            .named("queue")
            .withFeatures(
                CollectionSize.ANY,
                CollectionFeature.SUPPORTS_ADD,
                CollectionFeature.SUPPORTS_REMOVE,
                CollectionFeature.KNOWN_ORDER)
            .createTestSuite();
    assertTrue(suite.countTestCases() > 50, suite.countTestCases() + " tests");
    return flatten(suite);
  }

  /** What the manual lists as impossible must say so, and change nothing. */
  public static <E> void assertOnlyEndsCanBeReached(Queue<E> queue, E element) {
    queue.add(element);
    List<Runnable> calls =
        List.of(
            () -> assertTrue(queue.iterator().hasNext()),
            () -> assertTrue(queue.toArray().length > 0),
            () -> queue.forEach(Objects::requireNonNull),
            () -> queue.stream().forEach(Objects::requireNonNull),
            () -> assertTrue(queue.contains(element)),
            () -> assertTrue(queue.containsAll(List.of(element))),
            () -> queue.remove(element),
            () -> queue.removeIf(element::equals),
            () -> queue.removeAll(List.of(element)),
            () -> queue.retainAll(List.of()));
    calls.forEach(call -> assertThrows(UnsupportedOperationException.class, call::run));
    assertTrue(element.equals(queue.poll()) && queue.isEmpty());
  }

  private static Stream<DynamicTest> flatten(Test test) {
    return test instanceof TestCase one
        ? Stream.of(DynamicTest.dynamicTest(one.getName(), one::runBare))
        : Collections.list(((TestSuite) test).tests()).stream().flatMap(QueueSuites::flatten);
  }

  private static final class EndsOnly<E>
      extends AbstractCollectionTestSuiteBuilder<EndsOnly<E>, E> {
    EndsOnly<E> generating(TestQueueGenerator<E> generator) {
      return usingGenerator(generator);
    }

    @Override
    @SuppressWarnings("rawtypes") // as the superclass declares it
    protected List<Class<? extends AbstractTester>> getTesters() {
      return List.of(
          CollectionAddTester.class,
          CollectionAddAllTester.class,
          CollectionClearTester.class,
          CollectionCreationTester.class,
          CollectionEqualsTester.class,
          CollectionIsEmptyTester.class,
          CollectionSizeTester.class,
          QueueElementTester.class,
          QueueOfferTester.class,
          QueuePeekTester.class,
          QueuePollTester.class,
          QueueRemoveTester.class);
    }
  }

  private record Generator<E>(
      Supplier<Queue<E>> emptyQueue, SampleElements<E> samples, IntFunction<E[]> arrays)
      implements TestQueueGenerator<E> {
    @Override
    @SuppressWarnings("unchecked") // they are the samples
    public Queue<E> create(Object... elements) {
      Queue<E> queue = emptyQueue.get();
      Arrays.stream(elements).forEach(element -> queue.add((E) element));
      return new Inspectable<>(queue);
    }

    @Override
    public E[] createArray(int length) {
      return arrays.apply(length);
    }

    @Override
    public Iterable<E> order(List<E> insertionOrder) {
      return insertionOrder;
    }
  }

  /** The testers check contents by iterating. This lets them, by emptying and refilling. */
  private static final class Inspectable<E> extends ForwardingQueue<E> {
    private final Queue<E> queue;

    Inspectable(Queue<E> queue) {
      this.queue = queue;
    }

    @Override
    protected Queue<E> delegate() {
      return queue;
    }

    @Override
    public Iterator<E> iterator() {
      List<E> contents = new ArrayList<>();
      for (E element = queue.poll(); element != null; element = queue.poll()) {
        contents.add(element);
      }
      queue.addAll(contents);
      return contents.iterator();
    }

    @Override
    public boolean contains(Object element) {
      return standardContains(element);
    }

    @Override
    public Object[] toArray() {
      return standardToArray();
    }
  }
}

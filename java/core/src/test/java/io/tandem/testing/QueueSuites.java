package io.tandem.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.testing.QueueTestSuiteBuilder;
import com.google.common.collect.testing.SampleElements;
import com.google.common.collect.testing.TestQueueGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.testers.CollectionRemoveAllTester;
import com.google.common.collect.testing.testers.CollectionRemoveIfTester;
import com.google.common.collect.testing.testers.CollectionRemoveTester;
import com.google.common.collect.testing.testers.CollectionRetainAllTester;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import junit.framework.Test;
import junit.framework.TestCase;
import junit.framework.TestSuite;
import org.junit.jupiter.api.DynamicTest;

/** guava-testlib's whole suite for a queue, on queues that remove only at their ends. */
public final class QueueSuites {
  private static final Set<Class<?>> REMOVING_FROM_THE_MIDDLE =
      Set.of(
          CollectionRemoveTester.class,
          CollectionRemoveAllTester.class,
          CollectionRemoveIfTester.class,
          CollectionRetainAllTester.class);

  private QueueSuites() {}

  /**
   * Guava has one feature for removal both at the ends and from the middle. So the testers of
   * removal from the middle run without it and expect an exception, and all the others run with it.
   */
  public static <E> Stream<DynamicTest> of(
      Queue<E> queue, SampleElements<E> samples, IntFunction<E[]> arrays) {
    Generator<E> generator = new Generator<>(queue, samples, arrays);
    List<TestCase> tests =
        Stream.concat(
                suite(generator, CollectionFeature.SUPPORTS_REMOVE)
                    .filter(test -> !REMOVING_FROM_THE_MIDDLE.contains(test.getClass())),
                suite(generator, CollectionFeature.NONE)
                    .filter(test -> REMOVING_FROM_THE_MIDDLE.contains(test.getClass())))
            .toList();
    assertTrue(tests.size() > 150, tests.size() + " tests");
    return tests.stream().map(test -> DynamicTest.dynamicTest(test.getName(), test::runBare));
  }

  /** Removal from the middle must throw, and change nothing. */
  public static <E> void assertOnlyEndsCanBeRemoved(Queue<E> queue, E element) {
    queue.add(element);
    Iterator<E> iterator = queue.iterator();
    assertEquals(element, iterator.next());
    List<Runnable> calls =
        List.of(
            iterator::remove,
            () -> queue.remove(element),
            () -> queue.removeIf(element::equals),
            () -> queue.removeAll(List.of(element)),
            () -> queue.retainAll(List.of()));
    calls.forEach(call -> assertThrows(UnsupportedOperationException.class, call::run));
    assertTrue(element.equals(queue.poll()) && queue.isEmpty());
  }

  private static <E> Stream<TestCase> suite(Generator<E> generator, CollectionFeature removal) {
    return flatten(
        QueueTestSuiteBuilder.using(generator)
            .named("queue")
            .withFeatures(
                CollectionSize.ANY,
                CollectionFeature.SUPPORTS_ADD,
                CollectionFeature.KNOWN_ORDER,
                CollectionFeature.ALLOWS_NULL_QUERIES,
                removal)
            .createTestSuite());
  }

  private static Stream<TestCase> flatten(Test test) {
    return test instanceof TestCase one
        ? Stream.of(one)
        : Collections.list(((TestSuite) test).tests()).stream().flatMap(QueueSuites::flatten);
  }

  private record Generator<E>(Queue<E> queue, SampleElements<E> samples, IntFunction<E[]> arrays)
      implements TestQueueGenerator<E> {
    @Override
    @SuppressWarnings("unchecked") // they are the samples
    public Queue<E> create(Object... elements) {
      queue.clear();
      Arrays.stream(elements).forEach(element -> queue.add((E) element));
      return queue;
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
}

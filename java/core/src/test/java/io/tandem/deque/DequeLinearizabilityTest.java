package io.tandem.deque;

import static java.util.Objects.requireNonNullElse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Linearizability;
import java.util.concurrent.LinkedBlockingDeque;
import org.jetbrains.lincheck.datastructures.Operation;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Public, as are its parts, for Lincheck's generated code. */
@Tag("lincheck")
public class DequeLinearizabilityTest {
  private static final int CAPACITY = 3;
  private static final long NOTHING = Long.MIN_VALUE;

  /** Lincheck makes a subject for each race and closes none, so they all borrow this. */
  private static LongDeque deque;

  @ParameterizedTest
  @MethodSource("io.tandem.deque.Deques#engines")
  void everyRaceHasASequentialExplanation(Engine engine) {
    try (LongDeque borrowed = Deques.aged(engine, CAPACITY)) {
      deque = borrowed;
      Linearizability.check(Subject.class, Model.class);
    }
  }

  public static final class Subject {
    public Subject() {
      deque.pollFirst(new long[CAPACITY], 0, CAPACITY);
      assertTrue(deque.isEmpty());
    }

    @Operation
    public boolean offerFirst(int value) {
      return deque.offerFirst(value);
    }

    @Operation
    public boolean offerLast(int value) {
      return deque.offerLast(value);
    }

    @Operation
    public long pollFirst() {
      return deque.pollFirst(NOTHING);
    }

    @Operation
    public long pollLast() {
      return deque.pollLast(NOTHING);
    }

    @Operation
    public long peekFirst() {
      return deque.peekFirst(NOTHING);
    }

    @Operation
    public long peekLast() {
      return deque.peekLast(NOTHING);
    }

    @Operation
    public long size() {
      return deque.size();
    }
  }

  public static final class Model {
    private final LinkedBlockingDeque<Long> elements = new LinkedBlockingDeque<>(CAPACITY);

    public boolean offerFirst(int value) {
      return elements.offerFirst((long) value);
    }

    public boolean offerLast(int value) {
      return elements.offerLast((long) value);
    }

    public long pollFirst() {
      return requireNonNullElse(elements.pollFirst(), NOTHING);
    }

    public long pollLast() {
      return requireNonNullElse(elements.pollLast(), NOTHING);
    }

    public long peekFirst() {
      return requireNonNullElse(elements.peekFirst(), NOTHING);
    }

    public long peekLast() {
      return requireNonNullElse(elements.peekLast(), NOTHING);
    }

    public long size() {
      return elements.size();
    }
  }
}

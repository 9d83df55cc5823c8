package io.tandem.deque;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Seeded random operations give the same results on every engine and on ArrayDeque. */
class CrossCheckTest {
  private static final long NONE = -12345;
  private static final long[] AWKWARD = {
    0,
    -1,
    NONE,
    Long.MIN_VALUE,
    Long.MIN_VALUE + 1,
    Long.MIN_VALUE + 2,
    Long.MIN_VALUE + 3,
    Long.MAX_VALUE
  };

  private enum Kind {
    OFFER,
    OFFER_BATCH,
    POLL,
    POLL_TO_CONSUMER,
    POLL_BATCH,
    PEEK,
    SIZE
  }

  private record Operation(Kind kind, boolean atFront, List<Long> values) {
    static Operation random(SplittableRandom random) {
      List<Kind> kinds = List.of(Kind.values());
      Kind kind = kinds.get(random.nextInt(random.nextInt(3) == 0 ? 2 : kinds.size()));
      List<Long> values = new ArrayList<>();
      boolean isBatch = kind == Kind.OFFER_BATCH || kind == Kind.POLL_BATCH;
      int longest = (kind == Kind.POLL_BATCH ? 3 : 1) * (random.nextInt(20) == 0 ? 300 : 5);
      for (int count = isBatch ? random.nextInt(longest) : 1; count > 0; count--) {
        values.add(
            random.nextInt(4) == 0 ? AWKWARD[random.nextInt(AWKWARD.length)] : random.nextLong());
      }
      return new Operation(kind, random.nextBoolean(), values);
    }

    List<Long> applyTo(ArrayDeque<Long> model, int capacity) {
      List<Long> polled = new ArrayList<>();
      int before = model.size();
      for (long value : values) {
        if (kind == Kind.OFFER || kind == Kind.OFFER_BATCH) {
          if (model.size() < capacity) {
            boolean unused = atFront ? model.offerFirst(value) : model.offerLast(value);
          }
        } else if (kind != Kind.PEEK && kind != Kind.SIZE && !model.isEmpty()) {
          polled.add(atFront ? model.pollFirst() : model.pollLast());
        }
      }
      return switch (kind) {
        case OFFER, OFFER_BATCH -> List.of((long) model.size() - before);
        case POLL -> polled.isEmpty() ? List.of(NONE) : polled;
        case POLL_TO_CONSUMER, POLL_BATCH -> polled;
        case PEEK ->
            List.of(
                Objects.requireNonNullElse(atFront ? model.peekFirst() : model.peekLast(), NONE));
        case SIZE -> List.of((long) before);
      };
    }

    List<Long> applyTo(LongDeque deque) {
      int count = values.size();
      long[] array = new long[count + 1];
      Arrays.setAll(array, i -> i == 0 ? NONE : values.get(i - 1));
      return switch (kind) {
        case OFFER ->
            List.of((atFront ? deque.offerFirst(array[1]) : deque.offerLast(array[1])) ? 1L : 0L);
        case OFFER_BATCH ->
            List.of(
                (long)
                    (atFront
                        ? deque.offerFirst(array, 1, count)
                        : deque.offerLast(array, 1, count)));
        case POLL -> List.of(atFront ? deque.pollFirst(NONE) : deque.pollLast(NONE));
        case POLL_TO_CONSUMER -> {
          List<Long> polled = new ArrayList<>();
          boolean found = atFront ? deque.pollFirst(polled::add) : deque.pollLast(polled::add);
          assertEquals(found, !polled.isEmpty());
          yield polled;
        }
        case POLL_BATCH -> {
          int polled = atFront ? deque.pollFirst(array, 1, count) : deque.pollLast(array, 1, count);
          yield Arrays.stream(array, 1, 1 + polled).boxed().toList();
        }
        case PEEK -> List.of(atFront ? deque.peekFirst(NONE) : deque.peekLast(NONE));
        case SIZE -> List.of(deque.size());
      };
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "2, 2", "3, 3", "4, 17", "5, 200", "6, 5000"})
  void everyEngineAgreesWithArrayDeque(long seed, int capacity) {
    SplittableRandom random = new SplittableRandom(seed);
    ArrayDeque<Long> model = new ArrayDeque<>();
    List<LongDeque> deques =
        Deques.engines().stream().map(engine -> Deques.aged(engine, capacity)).toList();
    for (int step = 0; step < 20_000; step++) {
      Operation operation = Operation.random(random);
      List<Long> expected = operation.applyTo(model, capacity);
      for (LongDeque deque : deques) {
        assertEquals(expected, operation.applyTo(deque), () -> deque.engine() + ": " + operation);
      }
    }
    deques.forEach(LongDeque::close);
  }
}

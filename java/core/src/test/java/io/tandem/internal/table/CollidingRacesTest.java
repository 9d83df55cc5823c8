package io.tandem.internal.table;

import static java.util.Objects.requireNonNullElse;

import io.tandem.testing.Linearizability;
import java.util.HashMap;
import java.util.Map;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The subject and its model are public for Lincheck's generated code. */
public class CollidingRacesTest {
  private static final long ABSENT = Long.MIN_VALUE;

  @Test
  @Tag("lincheck")
  void everyRaceInABucketThatOverflowsAndSplitsIsLinearizable() {
    Linearizability.check(Subject.class, Model.class);
  }

  /** Its keys start in one bucket, beside two others. The third to be inserted splits it. */
  @Param(name = "key", gen = IntGen.class, conf = "1:4")
  @Param(name = "value", gen = IntGen.class, conf = "1:2")
  public static final class Subject {
    /** Lincheck makes a subject for each race, and closes none. */
    private static @Nullable Table previous;

    private final Table table = renew();

    private static Table renew() {
      if (previous != null) {
        previous.close();
      }
      Table fresh = new Table(16, IllegalStateException::new);
      fresh.apply(Change.PUT, 1L << 32, 0, 0);
      fresh.apply(Change.PUT, 2L << 32, 0, 0);
      previous = fresh;
      return fresh;
    }

    @Operation
    public boolean put(@Param(name = "key") int key, @Param(name = "value") int value) {
      return table.apply(Change.PUT, 2L * key, 0, value) != 0;
    }

    @Operation
    public long getAndAdd(@Param(name = "key") int key) {
      return table.apply(Change.ADD, 2L * key, 0, 1);
    }

    @Operation
    public boolean negate(@Param(name = "key") int key, @Param(name = "value") int from) {
      return table.apply(Change.REPLACE_IF_EXPECTED, 2L * key, from, -from) != 0;
    }

    @Operation
    public boolean remove(@Param(name = "key") int key) {
      return table.apply(Change.REMOVE, 2L * key, 0, 0) != 0;
    }

    @Operation
    public long get(@Param(name = "key") int key) {
      return table.lookup().get(2L * key, ABSENT);
    }
  }

  public static final class Model {
    private final Map<Integer, Long> entries = new HashMap<>();

    public boolean put(int key, int value) {
      return entries.put(key, (long) value) == null;
    }

    public long getAndAdd(int key) {
      return entries.merge(key, 1L, Long::sum) - 1;
    }

    public boolean negate(int key, int from) {
      return entries.replace(key, (long) from, (long) -from);
    }

    public boolean remove(int key) {
      return entries.remove(key) != null;
    }

    public long get(int key) {
      return requireNonNullElse(entries.get(key), ABSENT);
    }
  }
}

package io.tandem.bench.collections;

import static io.tandem.bench.collections.Contender.ARRAY_QUEUE;
import static io.tandem.bench.collections.Contender.HASH_MAP;
import static io.tandem.bench.collections.Contender.LINKED_DEQUE;
import static io.tandem.bench.collections.Contender.LINKED_QUEUE;
import static io.tandem.bench.collections.Contender.LONG_HASH_MAP;
import static io.tandem.bench.collections.Contender.LONG_QUEUE;
import static io.tandem.bench.collections.Contender.LONG_SORTED_SET;
import static io.tandem.bench.collections.Contender.LONG_STACK;
import static io.tandem.bench.collections.Contender.NON_BLOCKING_MAP;
import static io.tandem.bench.collections.Contender.SKIP_LIST_SET;
import static io.tandem.bench.harness.Effort.FULL;
import static io.tandem.bench.harness.Effort.QUICK;
import static io.tandem.bench.harness.Effort.SMOKE;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.harness.Jmh;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import io.tandem.reclaim.Reclamation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Each collection beside its competitors, and under each scheme if it reclaims nodes. */
public final class CollectionsSuite implements Suite {
  private static final int MILLION = 1_000_000;
  private static final int SET_SIZE = 64;
  private static final long ITERATION_MILLIS = 60;

  /** Long enough to include a collection of the competitors' garbage. */
  private static final long LARGE_MAP_MILLIS = 150;

  private static final String STACK_ALONE = "Stack, 1 thread";
  private static final String QUEUE_ALONE = "Queue, 1 thread";
  private static final String SMALL_SET = "Sorted set of 64 keys that come and go, 2 threads";
  private static final String LARGE_SET =
      "Sorted set of a million keys that come and go, 2 threads";
  private static final String STACK = "Stack, 2 threads";
  private static final String QUEUE = "Queue, 2 threads";
  private static final String MAP = "Map of a million keys, 90% reads, 2 threads";
  private static final String CHURN = "Map of a million keys that come and go, 2 threads";
  private static final String MEMORY = "Filling a map with a million keys, less its garbage";

  private static final Contender[] STACKS = {LONG_STACK, LINKED_DEQUE};
  private static final Contender[] QUEUES = {LONG_QUEUE, LINKED_QUEUE, ARRAY_QUEUE};
  private static final Contender[] MAPS = {LONG_HASH_MAP, HASH_MAP, NON_BLOCKING_MAP};
  private static final Contender[] SETS = {LONG_SORTED_SET, SKIP_LIST_SET};

  /** What the contenders of a workload do. */
  private interface Job {
    Trial.Run of(Contender contender, Reclamation scheme);
  }

  @Override
  public String name() {
    return "collections";
  }

  @Override
  public List<Workload> workloads() {
    Job replacing = map("replacing", Keys.SCATTERED, MILLION);
    Job churning = map("churning", Keys.SCATTERED, MILLION);
    Job sequential = map("replacing", Keys.SEQUENTIAL, MILLION);
    Job smallSet = map("churning", Keys.SCATTERED, SET_SIZE);
    return List.of(
        new Workload(STACK_ALONE, QUICK, beside(pairs(1), STACKS)),
        new Workload(STACK, SMOKE, underEachScheme(pairs(2), STACKS)),
        new Workload(QUEUE_ALONE, QUICK, beside(pairs(1), QUEUES)),
        new Workload(QUEUE, QUICK, underEachScheme(pairs(2), QUEUES)),
        new Workload("Queue, 8 threads", FULL, 1, beside(pairs(8), QUEUES)),
        new Workload(MAP, QUICK, beside(replacing, MAPS)),
        new Workload(CHURN, QUICK, beside(churning, MAPS)),
        new Workload(
            "Map of a million sequential keys, 2 threads", FULL, 1, beside(sequential, MAPS)),
        new Workload(
            "Map of 1,000 keys, 90% reads, 2 threads",
            QUICK, beside(map("replacing", Keys.SCATTERED, 1000), MAPS)),
        new Workload(MEMORY, SMOKE, 1, beside(CollectionsSuite::footprint, MAPS)),
        new Workload(SMALL_SET, SMOKE, underEachScheme(smallSet, SETS)),
        new Workload(LARGE_SET, QUICK, beside(churning, SETS)));
  }

  @Override
  public List<Target> targets() {
    return List.of(
        Target.faster(STACK, LONG_STACK.label, 2, LINKED_DEQUE.label),
        Target.faster(QUEUE, LONG_QUEUE.label, 2, LINKED_QUEUE.label),
        Target.faster(MAP, LONG_HASH_MAP.label, 1.2, NON_BLOCKING_MAP.label),
        Target.faster(CHURN, LONG_HASH_MAP.label, 1.2, NON_BLOCKING_MAP.label),
        Target.faster(SMALL_SET, LONG_SORTED_SET.label, 0.8, SKIP_LIST_SET.label),
        Target.faster(LARGE_SET, LONG_SORTED_SET.label, 0.8, SKIP_LIST_SET.label),
        Target.versusBest(MEMORY, Metric.MEMORY, LONG_HASH_MAP.label, 0.5, List.of(HASH_MAP.label)),
        Target.noAllocation(STACK, LONG_STACK.label),
        Target.noAllocation(QUEUE, LONG_QUEUE.label),
        Target.noAllocation(MAP, LONG_HASH_MAP.label),
        Target.noAllocation(CHURN, LONG_HASH_MAP.label));
  }

  private static List<Trial> beside(Job job, Contender[] contenders) {
    return Arrays.stream(contenders)
        .map(each -> new Trial(each.label, each.isOurs(), job.of(each, Contender.DEFAULT)))
        .toList();
  }

  /** The first contender is ours, and its own row is that of the default scheme. */
  private static List<Trial> underEachScheme(Job job, Contender[] contenders) {
    Contender ours = contenders[0];
    List<Trial> trials = new ArrayList<>(beside(job, contenders));
    trials.addAll(
        1,
        Arrays.stream(Reclamation.values())
            .filter(scheme -> scheme != Contender.DEFAULT)
            .map(scheme -> new Trial(ours.label + ", " + scheme, true, job.of(ours, scheme)))
            .map(trial -> trial.aside(FULL))
            .toList());
    return trials;
  }

  private static Job pairs(int threads) {
    return (contender, scheme) ->
        new Jmh(PoolBenchmark.class, "pairs", threads)
            .with("contender", contender)
            .with("scheme", scheme)
            .reporting(Metric.RATE, ITERATION_MILLIS);
  }

  private static Job map(String method, Keys keys, int size) {
    return (contender, scheme) ->
        new Jmh(MapBenchmark.class, method, 2)
            .with("contender", contender)
            .with("scheme", scheme)
            .with("keys", keys)
            .with("size", size)
            .reporting(Metric.RATE, size == MILLION ? LARGE_MAP_MILLIS : ITERATION_MILLIS);
  }

  private static Trial.Run footprint(Contender contender, Reclamation unused) {
    return (Effort effort) -> Child.measure(Forks.java(Footprint.class, contender, MILLION));
  }
}

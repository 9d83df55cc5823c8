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
import java.util.Arrays;
import java.util.List;

/** Each collection beside its competitors, with the default scheme, and then under every scheme. */
public final class CollectionsSuite implements Suite {
  private static final int MILLION = 1_000_000;
  private static final int SET_SIZE = 64;
  private static final long ITERATION_MILLIS = 100;

  /** Long enough to take in a collection of the garbage that the competitors make. */
  private static final long LARGE_MAP_MILLIS = 250;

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
    Job set = map("churning", Keys.SCATTERED, SET_SIZE);
    return List.of(
        new Workload(STACK, SMOKE, beside(pairs(2), STACKS)),
        new Workload(QUEUE, QUICK, beside(pairs(2), QUEUES)),
        new Workload("Queue, 1 thread", FULL, 1, beside(pairs(1), QUEUES)),
        new Workload("Queue, 8 threads", FULL, 1, beside(pairs(8), QUEUES)),
        new Workload(MAP, QUICK, beside(replacing, MAPS)),
        new Workload(CHURN, FULL, beside(churning, MAPS)),
        new Workload(
            "Map of a million sequential keys, 2 threads", FULL, 1, beside(sequential, MAPS)),
        new Workload(MEMORY, SMOKE, 1, beside(CollectionsSuite::footprint, MAPS)),
        new Workload("Set of 64 that come and go, 2 threads", SMOKE, 1, beside(set, SETS)),
        new Workload("Stack by scheme, 2 threads", FULL, 1, byScheme(pairs(2), LONG_STACK)),
        new Workload("Queue by scheme, 2 threads", FULL, 1, byScheme(pairs(2), LONG_QUEUE)),
        new Workload("Map by scheme, 2 threads", FULL, 1, byScheme(replacing, LONG_HASH_MAP)),
        new Workload("Set by scheme, 2 threads", FULL, 1, byScheme(set, LONG_SORTED_SET)));
  }

  @Override
  public List<Target> targets() {
    return List.of(
        Target.faster(STACK, LONG_STACK.label, 2, LINKED_DEQUE.label),
        Target.faster(QUEUE, LONG_QUEUE.label, 2, LINKED_QUEUE.label),
        Target.faster(MAP, LONG_HASH_MAP.label, 1, HASH_MAP.label),
        Target.faster(CHURN, LONG_HASH_MAP.label, 1, HASH_MAP.label),
        new Target(
            "Memory for a million keys: " + LONG_HASH_MAP.label + " / " + HASH_MAP.label,
            false,
            0.5,
            results ->
                results.median(MEMORY, LONG_HASH_MAP.label, Metric.MEMORY)
                    / results.median(MEMORY, HASH_MAP.label, Metric.MEMORY)),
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

  private static List<Trial> byScheme(Job job, Contender ours) {
    return Arrays.stream(Reclamation.values())
        .map(scheme -> new Trial(scheme.name(), true, job.of(ours, scheme)))
        .toList();
  }

  private static Job pairs(int threads) {
    return (contender, scheme) ->
        effort ->
            new Jmh(PoolBenchmark.class, "pairs", threads)
                .with("contender", contender)
                .with("scheme", scheme)
                .measure(Metric.RATE, effort.millis(ITERATION_MILLIS));
  }

  private static Job map(String method, Keys keys, int size) {
    return (contender, scheme) ->
        effort ->
            new Jmh(MapBenchmark.class, method, 2)
                .with("contender", contender)
                .with("scheme", scheme)
                .with("keys", keys)
                .with("size", size)
                .measure(
                    Metric.RATE,
                    effort.millis(size == MILLION ? LARGE_MAP_MILLIS : ITERATION_MILLIS));
  }

  private static Trial.Run footprint(Contender contender, Reclamation unused) {
    return (Effort effort) -> Child.measure(Forks.java(Footprint.class, contender, MILLION));
  }
}

package io.tandem.bench.realtime;

import static io.tandem.bench.harness.Metric.P50;
import static io.tandem.bench.harness.Metric.TIME;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.harness.Jmh;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import io.tandem.realtime.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The tables of "Implementation of Non-blocking Synchronization in Embedded Operating System",
 * measured in C, and the cost of the Java facades.
 */
public final class RealtimeSuite implements Suite {
  /** Something that realtime_bench measures, under its name there. */
  private record Subject(String label, String name, boolean isOurs) {}

  /** A background load, with the paper's latencies before and after its change, in microseconds. */
  private record Load(String name, Effort from, double paperBefore, double paperAfter) {}

  /** The first arguments of realtime_bench. */
  private record Setting(long millis, String kind, Object variant) {
    Workload workload(String name, Effort from, Subject... subjects) {
      return new Workload(name, from, Stream.of(subjects).map(this::trial).toList());
    }

    Trial trial(Subject subject) {
      return new Trial(
          subject.label,
          subject.isOurs,
          effort ->
              Child.measure(
                  Forks.c("realtime_bench", effort.millis(millis), kind, variant, subject.name)));
    }
  }

  /** Two rows of one workload, whose ratio the paper also gives. */
  private record Pair(String workload, Metric metric, Subject subject, Subject baseline) {
    Quotient besidePaper(String table, String label, double inThePaper) {
      return new Quotient(
          table,
          String.format(Locale.ROOT, "%s (paper %.2f)", label, inThePaper),
          results -> results.ratio(workload, metric, subject.label, List.of(baseline.label)));
    }
  }

  private static final Subject ADD = new Subject("atomic add", "add", false);
  private static final Subject CAS = new Subject("CAS", "cas", false);
  private static final Subject DCAS = new Subject("Dcas", "dcas", true);
  private static final Subject MASK = new Subject("masking signals", "mask", false);
  private static final Subject SEMAPHORE = new Subject("POSIX semaphore", "semaphore", false);
  private static final Subject MUTEX = new Subject("pthread PI mutex", "mutex", false);
  private static final Subject HELPING = new Subject("HelpingLock", "helping", true);
  private static final Subject TRANSFER = new Subject("Dcas", "transfer", true);
  private static final Subject QUEUE = new Subject("WaitQueue", "queue", true);
  private static final Subject CONDITION = new Subject("pthread condition", "condition", false);
  private static final Subject POST = new Subject("POSIX semaphore", "post", false);

  private static final Load INTEGER = new Load("integer", Effort.SMOKE, 5.6128, 5.2544);
  private static final List<Load> LOADS =
      List.of(
          INTEGER,
          new Load("fibonacci", Effort.FULL, 4.3904, 4.0288),
          new Load("sieve", Effort.FULL, 8.2656, 7.7216));

  private static final Setting ALONE = new Setting(200, "cost", 1);
  private static final Setting CONTENDED = new Setting(200, "cost", 2);
  private static final long LATENCY_MILLIS = 800;
  private static final long ITERATION_MILLIS = 60;

  private static final String PRIMITIVES = "One primitive in C";
  private static final String TRANSFER_ALONE = "A transfer in C, alone";
  private static final String TRANSFER_CONTENDED = "A transfer in C, contended by 2 threads";
  private static final String TRANSFER_IN_JAVA = "A transfer in Java, alone";

  private @Nullable String caveat;

  @Override
  public String name() {
    return "realtime";
  }

  @Override
  public List<Workload> workloads() {
    Subject[] transfers = {SEMAPHORE, MUTEX, HELPING, TRANSFER};
    List<Workload> all = new ArrayList<>();
    all.add(new Workload(PRIMITIVES, Effort.SMOKE, primitives()));
    all.add(ALONE.workload(TRANSFER_ALONE, Effort.SMOKE, transfers));
    all.add(CONTENDED.workload(TRANSFER_CONTENDED, Effort.SMOKE, transfers));
    all.add(new Workload(TRANSFER_IN_JAVA, Effort.FULL, javaTrials()));
    for (Load load : LOADS) {
      Setting setting = new Setting(LATENCY_MILLIS, "latency", load.name);
      all.add(setting.workload(wokenByThread(load), load.from, CONDITION, POST, QUEUE));
      all.add(setting.workload(wokenByTimer(load), load.from, transfers));
    }
    return all;
  }

  /** The others do other jobs than a DCAS, so they are baselines and not its competitors. */
  private static List<Trial> primitives() {
    return Stream.of(ADD, CAS, DCAS, MASK)
        .map(ALONE::trial)
        .map(trial -> trial.isOurs() ? trial : trial.aside(Effort.SMOKE))
        .toList();
  }

  private String wokenByThread(Load load) {
    return "Woken by a thread, " + load.name + " load" + caveat();
  }

  private String wokenByTimer(Load load) {
    return "Woken by a timer to transfer, " + load.name + " load" + caveat();
  }

  private static List<Trial> javaTrials() {
    return List.of(
        jmh("ReentrantLock", false, "reentrantLock"),
        jmh(HELPING.label, true, "helpingLock"),
        jmh(TRANSFER.label, true, "dcas"));
  }

  private static Trial jmh(String contender, boolean isOurs, String method) {
    return new Trial(
        contender,
        isOurs,
        new Jmh(RealtimeBenchmark.class, method, 1).reporting(TIME, ITERATION_MILLIS));
  }

  /** The paper's figures are microseconds on a 50 MHz PowerPC 860. */
  @Override
  public List<Quotient> quotients() {
    String costs = "Costs, beside the paper's table 1";
    String latencies = "Median latencies, beside the paper's tables 2 and 3" + caveat();
    List<Quotient> all = new ArrayList<>();
    all.add(new Pair(PRIMITIVES, TIME, ADD, CAS).besidePaper(costs, "atomic add/CAS", 6.38 / 6.69));
    all.add(new Pair(PRIMITIVES, TIME, DCAS, CAS).besidePaper(costs, "DCAS/CAS", 12.51 / 6.69));
    all.add(new Pair(PRIMITIVES, TIME, MASK, CAS).besidePaper(costs, "masking/CAS", 6.83 / 6.69));
    all.add(
        new Pair(TRANSFER_ALONE, TIME, HELPING, SEMAPHORE)
            .besidePaper(costs, "lock/semaphore", 15.59 / 14.05));
    all.add(
        new Pair(TRANSFER_CONTENDED, TIME, HELPING, SEMAPHORE)
            .besidePaper(costs, "the same, contended", 1217.87 / 1157.75));
    for (Load load : LOADS) {
      all.add(
          new Pair(wokenByThread(load), P50, QUEUE, CONDITION)
              .besidePaper(
                  latencies, "queue/condition, " + load.name, load.paperAfter / load.paperBefore));
    }
    all.add(
        new Pair(wokenByTimer(INTEGER), P50, HELPING, SEMAPHORE)
            .besidePaper(latencies, "lock/semaphore", 4.9536 / 4.896));
    return all;
  }

  /** Tries SCHED_FIFO once, on a thread that then ends. A refusal shows in the tables' names. */
  private String caveat() {
    if (caveat == null) {
      caveat =
          CompletableFuture.supplyAsync(
                  RealtimeSuite::tryRealTime, task -> new Thread(task).start())
              .join();
    }
    return caveat;
  }

  private static String tryRealTime() {
    try {
      Placement.setPriority(50); // as realtime_bench does
      return "";
    } catch (SecurityException e) {
      System.err.println(e.getMessage() + ". Latencies are those of an ordinary thread.");
      return ", without SCHED_FIFO";
    }
  }

  @Override
  public List<Target> targets() {
    return List.of(
        atMost(1.1, TRANSFER_ALONE, HELPING, MUTEX),
        atMost(6, PRIMITIVES, DCAS, CAS),
        Target.noAllocation(TRANSFER_IN_JAVA, HELPING.label),
        Target.noAllocation(TRANSFER_IN_JAVA, TRANSFER.label));
  }

  private static Target atMost(double bound, String workload, Subject ours, Subject competitor) {
    return Target.versusBest(workload, TIME, ours.label, bound, List.of(competitor.label));
  }
}

package io.tandem.bench.realtime;

import static io.tandem.bench.harness.Metric.TIME;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.harness.Jmh;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import io.tandem.realtime.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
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
    Trial trial(Subject subject) {
      return new Trial(subject.label, subject.isOurs, run(subject));
    }

    Trial ratio(String label, Subject subject, Subject baseline, double inThePaper) {
      String both = String.format(Locale.ROOT, "%s (paper %.2f)", label, inThePaper);
      return new Trial(both, true, run(subject, baseline));
    }

    Workload workload(String name, Effort from, Subject... subjects) {
      return new Workload(name, from, List.of(subjects).stream().map(this::trial).toList());
    }

    private Trial.Run run(Subject... subjects) {
      return effort -> {
        List<String> command =
            new ArrayList<>(Forks.c("realtime_bench", effort.millis(millis), kind, variant));
        List.of(subjects).forEach(subject -> command.add(subject.name));
        return Child.measure(command);
      };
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
  private static final long ITERATION_MILLIS = 100;

  private static final String PRIMITIVES = "One primitive in C";
  private static final String TRANSFER_ALONE = "A transfer in C, alone";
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
    all.add(ALONE.workload(PRIMITIVES, Effort.SMOKE, ADD, CAS, DCAS, MASK));
    all.add(ALONE.workload(TRANSFER_ALONE, Effort.SMOKE, transfers));
    all.add(CONTENDED.workload("A transfer in C, contended by 2 threads", Effort.SMOKE, transfers));
    all.add(new Workload(TRANSFER_IN_JAVA, Effort.FULL, javaTrials()));
    for (Load load : LOADS) {
      String under = ", " + load.name + " load" + caveat();
      Setting setting = latencyUnder(load);
      all.add(setting.workload("Woken by a thread" + under, load.from, CONDITION, POST, QUEUE));
      all.add(setting.workload("Woken by a timer to transfer" + under, load.from, transfers));
    }
    all.add(new Workload("Costs, beside the paper's table 1", Effort.SMOKE, 1, costRatios()));
    all.add(
        new Workload(
            "Median latencies, beside the paper's tables 2 and 3" + caveat(),
            Effort.SMOKE,
            1,
            latencyRatios()));
    return all;
  }

  private static Setting latencyUnder(Load load) {
    return new Setting(LATENCY_MILLIS, "latency", load.name);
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
        effort ->
            new Jmh(RealtimeBenchmark.class, method, 1)
                .measure(TIME, effort.millis(ITERATION_MILLIS)));
  }

  /** The paper's figures are microseconds on a 50 MHz PowerPC 860. */
  private static List<Trial> costRatios() {
    return List.of(
        ALONE.ratio("atomic add/CAS", ADD, CAS, 6.38 / 6.69),
        ALONE.ratio("DCAS/CAS", DCAS, CAS, 12.51 / 6.69),
        ALONE.ratio("masking/CAS", MASK, CAS, 6.83 / 6.69),
        ALONE.ratio("lock/semaphore", HELPING, SEMAPHORE, 15.59 / 14.05),
        CONTENDED.ratio("the same, contended", HELPING, SEMAPHORE, 1217.87 / 1157.75));
  }

  private static List<Trial> latencyRatios() {
    List<Trial> ratios = new ArrayList<>();
    for (Load load : LOADS) {
      double inThePaper = load.paperAfter / load.paperBefore;
      ratios.add(
          latencyUnder(load).ratio("queue/cond, " + load.name, QUEUE, CONDITION, inThePaper));
    }
    ratios.add(latencyUnder(INTEGER).ratio("lock/semaphore", HELPING, SEMAPHORE, 4.9536 / 4.896));
    return ratios;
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
    return new Target(
        workload + ": time of " + ours.label + " / " + competitor.label,
        false,
        bound,
        results ->
            results.median(workload, ours.label, TIME)
                / results.median(workload, competitor.label, TIME));
  }
}

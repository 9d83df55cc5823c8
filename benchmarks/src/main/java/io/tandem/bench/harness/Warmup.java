package io.tandem.bench.harness;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Decides when a trial is warm, from one figure for each window of time. It is steady when the last
 * three windows and the three before them agree: the median of each lies in the range of the other.
 * This accepts noise, which contention always causes, but rejects a trend.
 */
public final class Warmup {
  /** After this many windows a trial is measured anyway, and marked {@link Metric#UNSETTLED}. */
  static final int MAX_WINDOWS = 30;

  /** A system property that lowers that limit, in this process and in each fork. */
  private static final String LIMIT_PROPERTY = "tandem.bench.windows";

  private static final int SPAN = 3;
  private static final double TOLERANCE = 0.03;

  /** Windows that differ by more than this factor show a start or a stall, not noise. */
  private static final double MAX_SPREAD = 4;

  /** Works for one window, and returns a rate or a typical time. */
  public interface Window<E extends Exception> {
    double run() throws E, InterruptedException;
  }

  private final List<Double> figures = new ArrayList<>();
  private final int limit = limit();
  private int quietWindows;

  Warmup() {}

  /** Ends every later warm-up after one window. */
  static void skip() {
    System.setProperty(LIMIT_PROPERTY, "1");
  }

  /** Passes the limit on to a fork. */
  static String jvmOption() {
    return "-D" + LIMIT_PROPERTY + "=" + limit();
  }

  private static int limit() {
    return Integer.getInteger(LIMIT_PROPERTY, MAX_WINDOWS);
  }

  /** Warms up this process. */
  public static <E extends Exception> Warmup untilSteady(Window<E> window)
      throws E, InterruptedException {
    Warmup warmup = new Warmup();
    while (!warmup.isOver()) {
      CompilerWatch compiler = new CompilerWatch();
      double figure = window.run();
      warmup.add(figure, compiler.wasBusy());
    }
    return warmup;
  }

  /** The last windows must also be free of compilation, which a median may not reveal. */
  void add(double figure, boolean wasCompiling) {
    figures.add(figure);
    quietWindows = wasCompiling ? 0 : quietWindows + 1;
  }

  boolean isOver() {
    return isSteady() || figures.size() >= limit;
  }

  boolean isSteady() {
    int end = figures.size();
    if (end < 2 * SPAN || quietWindows < SPAN) {
      return false;
    }
    List<Double> earlier = figures.subList(end - 2 * SPAN, end - SPAN).stream().sorted().toList();
    List<Double> later = figures.subList(end - SPAN, end).stream().sorted().toList();
    List<Double> both = figures.subList(end - 2 * SPAN, end);
    return Collections.max(both) < MAX_SPREAD * Collections.min(both)
        && spans(earlier, later.get(SPAN / 2))
        && spans(later, earlier.get(SPAN / 2));
  }

  private static boolean spans(List<Double> ascending, double figure) {
    return figure >= ascending.get(0) * (1 - TOLERANCE)
        && figure <= ascending.get(SPAN - 1) * (1 + TOLERANCE);
  }

  /** Tells the parent process if the warm-up was cut short. */
  public void report() {
    if (!isSteady()) {
      Metric.UNSETTLED.print(1);
    }
  }
}

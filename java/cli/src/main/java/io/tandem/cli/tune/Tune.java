package io.tandem.cli.tune;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tandem.cli.jvm.Jvm;
import io.tandem.deque.Engine;
import io.tandem.internal.tuning.TuningFile;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Tries each lock-free engine with each backoff, in a JVM of its own. */
@Command(
    name = "tune",
    description =
        "Find this machine's best deque engine and backoff, in under a minute, and save them for the library.",
    footer = {
      "  tandem tune",
      "  tandem tune --output app.properties   # then java -Dtandem.config=app.properties"
    })
public final class Tune implements Callable<Integer> {
  private static final List<Integer> FIRST_DELAYS_NANOS =
      List.of(250, 1_000, 4_000, 16_000, 64_000);
  private static final int LONGEST_TO_FIRST = 8;

  /** A longer backoff lengthens the slowest calls, so it has to gain more than this. */
  private static final double TOLERANCE = 0.93;

  private static final double LEAST_FAIR_SHARE = 0.5;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "By default the file that the library reads: ${DEFAULT-VALUE}.")
  private Path output = TuningFile.location();

  private record Candidate(Engine engine, int firstDelay) {
    List<String> settings() {
      return List.of(
          "tandem.deque.engine=" + engine,
          "tandem.deque.backoff.min.ns=" + firstDelay,
          "tandem.deque.backoff.max.ns=" + LONGEST_TO_FIRST * firstDelay);
    }
  }

  private record Outcome(Candidate candidate, double alone, double contended, double slowestShare) {
    /**
     * The score is reduced if a thread was starved. A single thread never backs off, so its results
     * for one engine differ only by noise, and the best of them is used.
     */
    double score(List<Outcome> all) {
      double bestAlone =
          all.stream()
              .filter(other -> other.candidate.engine() == candidate.engine())
              .mapToDouble(Outcome::alone)
              .max()
              .orElseThrow();
      return Math.sqrt(bestAlone * contended) * Math.min(1, slowestShare / LEAST_FAIR_SHARE);
    }
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Path file = output.toAbsolutePath();
    Path folder = Files.createDirectories(file.resolveSibling("."));
    if (Files.isDirectory(file) || !Files.isWritable(Files.exists(file) ? file : folder)) {
      throw new IOException("cannot write " + output + "; choose another file with --output");
    }
    System.out.println(
        "Millions of operations a second, and the slowest thread's share of an equal split.");
    System.out.println("ENGINE   BACKOFF NS    ALONE  CONTENDED  SHARE");
    List<Outcome> outcomes = new ArrayList<>();
    for (Engine engine :
        Stream.of(Engine.JAVA, Engine.COMPACT, Engine.WIDE).filter(Engine::isSupported).toList()) {
      for (int delay : FIRST_DELAYS_NANOS) {
        outcomes.add(measure(new Candidate(engine, delay)));
      }
    }
    List<String> settings = bestOf(outcomes).settings();
    Files.write(file, settings, UTF_8);
    System.out.println("\nWrote " + output + ":\n" + String.join("\n", settings));
    return 0;
  }

  private static Outcome measure(Candidate candidate) throws IOException, InterruptedException {
    // The probe ignores the current tuning file, which may be invalid.
    String[] options =
        Stream.concat(Stream.of("tandem.config=/dev/null"), candidate.settings().stream())
            .map("-D"::concat)
            .toArray(String[]::new);
    Process probe =
        new ProcessBuilder(Jvm.command(Probe.class, options))
            .redirectError(Redirect.INHERIT)
            .start();
    String[] results =
        new String(probe.getInputStream().readAllBytes(), UTF_8).strip().split(" ", -1);
    if (probe.waitFor() != 0 || results.length != 3) {
      throw new IOException(
          "measuring " + candidate.engine() + " failed with status " + probe.exitValue());
    }
    Outcome outcome =
        new Outcome(
            candidate,
            Double.parseDouble(results[0]),
            Double.parseDouble(results[1]),
            Double.parseDouble(results[2]));
    System.out.printf(
        Locale.ROOT,
        "%-8s %10d %8.1f %10.1f %5.0f%%%n",
        candidate.engine(),
        candidate.firstDelay(),
        outcome.alone(),
        outcome.contended(),
        100 * outcome.slowestShare());
    return outcome;
  }

  private static Candidate bestOf(List<Outcome> outcomes) {
    double best =
        outcomes.stream().mapToDouble(outcome -> outcome.score(outcomes)).max().orElseThrow();
    return outcomes.stream()
        .filter(outcome -> outcome.score(outcomes) >= TOLERANCE * best)
        .map(Outcome::candidate)
        .min(Comparator.comparingInt(Candidate::firstDelay))
        .orElseThrow();
  }
}

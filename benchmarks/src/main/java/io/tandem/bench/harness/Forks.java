package io.tandem.bench.harness;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** The commands that start trials. A workload's JVMs get the same options. */
public final class Forks {
  /** Trials run on the JDK that runs the command. */
  private static final Path JAVA = Path.of(System.getProperty("java.home"), "bin/java");

  private static final List<String> SMALL_HEAP = List.of("-Xms96m", "-Xmx96m");

  /** A fixed, pre-touched heap, and what the competitors ask for or run faster with. */
  private static final List<String> JVM_OPTIONS =
      List.of(
          "-Xms768m",
          "-Xmx768m",
          "-XX:+AlwaysPreTouch",
          "-XX:+UseTransparentHugePages",
          "-XX:+UseParallelGC",
          "-Xbatch", // or spinning threads would keep the compiler off the cores
          "-XX:-UsePerfData",
          "--enable-native-access=ALL-UNNAMED",
          "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
          "--add-opens=java.base/jdk.internal.ref=ALL-UNNAMED",
          "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
          "--add-opens=java.base/java.io=ALL-UNNAMED",
          "--add-opens=java.base/java.lang=ALL-UNNAMED",
          "--add-opens=java.base/java.lang.reflect=ALL-UNNAMED",
          "--add-opens=java.base/java.util=ALL-UNNAMED",
          "--add-opens=java.base/java.util.zip=ALL-UNNAMED",
          "-Dagrona.disable.bounds.checks=true",
          "-Dchronicle.analytics.disable=true",
          "-Dchronicle.announcer.disable=true",
          "-Djvm.resource.tracing=false");

  private Forks() {}

  /** The checkout, in which the C programs are built. */
  public static Path root() {
    return Path.of(System.getProperty("tandem.root", "."));
  }

  public static List<String> java(Class<?> main, Object... arguments) {
    return java(List.of(), main, arguments);
  }

  /** For work that makes no garbage, and of which many processes are alive at once. */
  public static List<String> smallJava(Class<?> main, Object... arguments) {
    return java(SMALL_HEAP, main, arguments);
  }

  /**
   * For threads that mostly sleep. They make too few calls in a warm-up to reach the compiler's
   * usual thresholds, so those are lowered. They also leave a core free, so compilation can run in
   * the background.
   */
  public static List<String> sleepyJava(Class<?> main, Object... arguments) {
    List<String> options = new ArrayList<>(SMALL_HEAP);
    options.addAll(List.of("-XX:CompileThresholdScaling=0.1", "-XX:+BackgroundCompilation"));
    return java(options, main, arguments);
  }

  static List<String> java(List<String> overrides, Class<?> main, Object[] arguments) {
    List<String> command = new ArrayList<>(List.of(JAVA.toString()));
    command.addAll(JVM_OPTIONS);
    if (Runtime.version().feature() >= 23) {
      command.add("--sun-misc-unsafe-memory-access=allow"); // for JMH and the competitors
    }
    command.add(Warmup.jvmOption());
    command.addAll(overrides);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    Arrays.stream(arguments).map(Object::toString).forEach(command::add);
    return command;
  }

  public static List<String> c(String program, Object... arguments) {
    Path file = root().resolve("benchmarks/target/cmake").resolve(program);
    return Stream.concat(Stream.of(file), Arrays.stream(arguments)).map(Object::toString).toList();
  }
}

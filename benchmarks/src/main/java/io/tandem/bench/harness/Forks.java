package io.tandem.bench.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The commands that start trials. A workload's JVMs get the same options. */
public final class Forks {
  /** A fixed, pre-touched heap, and what the competitors ask for or run faster with. */
  static final List<String> JVM_OPTIONS =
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
          "-Djvm.resource.tracing=false",
          "-Dtandem.root=" + root());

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
    return java(List.of("-Xms96m", "-Xmx96m"), main, arguments);
  }

  private static List<String> java(List<String> overrides, Class<?> main, Object[] arguments) {
    List<String> command =
        new ArrayList<>(List.of(javaIn(Path.of(System.getProperty("java.home")))));
    command.addAll(JVM_OPTIONS);
    command.addAll(overrides);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    Arrays.stream(arguments).map(Object::toString).forEach(command::add);
    return command;
  }

  public static List<String> c(String program, Object... arguments) {
    Path file = root().resolve("benchmarks/target/cmake").resolve(program);
    return Stream.concat(Stream.of(file), Arrays.stream(arguments)).map(Object::toString).toList();
  }

  static String javaIn(Path home) {
    return home.resolve("bin/java").toString();
  }

  /** This JDK, or one installed beside it, if that is version 22 or later. */
  public static Optional<Path> jdkWithFfm() {
    Path home = Path.of(System.getProperty("java.home"));
    if (Runtime.version().feature() >= 22) {
      return Optional.of(home);
    }
    try (Stream<Path> neighbours = Files.list(home.resolve("..").normalize())) {
      return neighbours
          .filter(
              other -> String.valueOf(other.getFileName()).matches("\\D*(2[2-9]|[3-9]\\d)\\b.*"))
          .max(Path::compareTo);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

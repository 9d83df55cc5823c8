package io.tandem.cli;

import io.tandem.atomic.Binding;
import io.tandem.atomic.Cpu;
import io.tandem.deque.Engine;
import io.tandem.deque.LongDeque;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
    name = "info",
    description = "Show the CPU, its instructions, the bindings, the engines and the queue folder.",
    footer = "  tandem info")
final class Info implements Runnable {
  @Override
  public void run() {
    show(
        "CPU",
        Cpu.name()
            + cpuModel().map(model -> ", " + model).orElse("")
            + ", "
            + Runtime.getRuntime().availableProcessors()
            + " cores");
    show("Instructions", Cpu.instructions().isEmpty() ? "those of the JVM" : Cpu.instructions());
    show("Java", Runtime.version().toString());
    Binding wide = Binding.FFM.isSupported() ? Binding.FFM : Binding.JNI;
    show(
        "Binding",
        "VAR_HANDLE up to 64 bits; " + (Cpu.hasAtomic128() ? wide : "none") + " for 128");
    Optional<String> noLibrary = Binding.JNI.unsupportedReason();
    show("Native library", noLibrary.orElse("loaded"));
    Engine best = null;
    IllegalArgumentException badTuning = null;
    try (LongDeque deque = LongDeque.create(1)) {
      best = deque.engine();
    } catch (IllegalArgumentException e) {
      badTuning = e;
    }
    for (Engine engine : Engine.values()) {
      String works = engine == best ? "supported, the default" : "supported";
      show(
          "Engine " + engine,
          engine.unsupportedReason().map(reason -> "unsupported: " + reason).orElse(works));
    }
    if (noLibrary.isEmpty()) {
      show("Queue folder", Queues.directory().toString());
      String label = "At logout";
      for (String line : Logout.effectOn(Queues.directory())) {
        show(label, line);
        label = "";
      }
    }
    if (badTuning != null) {
      System.err.println(
          "tandem: "
              + badTuning.getMessage()
              + "; correct it, or have tandem tune write a new file");
    }
  }

  private static void show(String label, String value) {
    System.out.printf("%-16s%s%n", label, value);
  }

  private static Optional<String> cpuModel() {
    try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
      return lines
          .filter(line -> line.matches("(model name|cpu)\\s*:.*"))
          .findFirst()
          .map(line -> line.substring(line.indexOf(':') + 1).strip());
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}

package io.tandem.bench.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The machine of a run. The CPU's family and model are included, because virtual CPUs of several
 * generations share a name.
 */
public record Machine(Processor cpu, int cores, String linux, String jdk) {
  private static final String UNKNOWN = "unknown";

  private static final Map<String, String> ARM_VENDORS =
      Map.of(
          "0x41", "Arm",
          "0x42", "Broadcom",
          "0x43", "Cavium",
          "0x46", "Fujitsu",
          "0x48", "HiSilicon",
          "0x4e", "NVIDIA",
          "0x51", "Qualcomm",
          "0x61", "Apple",
          "0xc0", "Ampere");

  /**
   * On ARM the family is the architecture, and the model is the part number and its revision. On
   * PowerPC they are the kind of core, and its revision with the version register.
   */
  public record Processor(String name, String vendor, String family, String model) {
    /** Reads the first CPU of /proc/cpuinfo. */
    static Processor parse(List<String> cpuInfo, String architecture) {
      Map<String, String> fields = new HashMap<>();
      for (String line : cpuInfo) {
        int colon = line.indexOf(':');
        if (colon > 0) {
          fields.putIfAbsent(line.substring(0, colon).strip(), line.substring(colon + 1).strip());
        }
      }
      String name = fields.getOrDefault("model name", architecture);
      String implementer = fields.get("CPU implementer");
      if (implementer != null) {
        return new Processor(
            name,
            ARM_VENDORS.getOrDefault(implementer, "implementer " + implementer),
            "ARMv" + fields.getOrDefault("CPU architecture", "?"),
            fields.getOrDefault("CPU part", UNKNOWN)
                + " r"
                + fields.getOrDefault("CPU revision", "?"));
      }
      String core = fields.get("cpu");
      if (core != null) { // its "model" is the computer's
        return new Processor(
            name,
            core.startsWith("POWER") ? "IBM" : "PowerPC",
            core.replaceAll("( \\(|,).*", ""),
            fields.getOrDefault("revision", UNKNOWN));
      }
      return new Processor(
          name,
          fields.getOrDefault("vendor_id", UNKNOWN),
          fields.getOrDefault("cpu family", UNKNOWN),
          fields.getOrDefault("model", UNKNOWN));
    }
  }

  public static Machine ofThisHost() throws IOException {
    return new Machine(
        Processor.parse(
            Files.readAllLines(Path.of("/proc/cpuinfo")), System.getProperty("os.arch")),
        Runtime.getRuntime().availableProcessors(),
        System.getProperty("os.version").replaceAll("-.*", ""),
        System.getProperty("java.version"));
  }

  public String description() {
    return "%s (%s, family %s, model %s), %d cores, Linux %s, JDK %s"
        .formatted(cpu.name, cpu.vendor, cpu.family, cpu.model, cores, linux, jdk);
  }
}

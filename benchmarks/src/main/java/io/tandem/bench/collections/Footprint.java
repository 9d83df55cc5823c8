package io.tandem.bench.collections;

import io.tandem.bench.harness.Metric;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A process that prints how many bytes a map keeps for each key: its live heap, plus the growth of
 * the process. The heap is touched in advance, so nothing is counted twice.
 */
public final class Footprint {
  private Footprint() {}

  /** The arguments are a contender and a number of keys. */
  public static void main(String[] args) throws IOException {
    Contender contender = Contender.valueOf(args[0]);
    int keys = Integer.parseInt(args[1]);
    // Filling one map first keeps the growth of the compiler and the collector out of the figure.
    AnyMap warmUp = filled(contender, keys);
    bytesInUse();
    long before = bytesInUse();
    AnyMap map = filled(contender, keys);
    long after = bytesInUse();
    long last = Keys.SCATTERED.keyOf(keys - 1);
    if (map.get(last) != keys - 1 || warmUp.get(last) != keys - 1) {
      throw new IllegalStateException("a map has lost a key");
    }
    Metric.MEMORY.print((double) (after - before) / keys);
  }

  private static AnyMap filled(Contender contender, int keys) {
    AnyMap map = AnyMap.create(contender, Contender.DEFAULT, keys);
    for (int i = 0; i < keys; i++) {
      map.put(Keys.SCATTERED.keyOf(i), i);
    }
    return map;
  }

  private static long bytesInUse() throws IOException {
    System.gc();
    long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    String resident =
        Files.readAllLines(Path.of("/proc/self/status")).stream()
            .filter(line -> line.startsWith("RssAnon:"))
            .findFirst()
            .orElseThrow();
    return heap + 1024 * Long.parseLong(resident.replaceAll("\\D", ""));
  }
}

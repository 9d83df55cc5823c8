package io.tandem.internal.memory;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.deque.Engine;
import io.tandem.deque.LongDeque;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import io.tandem.ipc.TopicSender;
import io.tandem.testing.Child;
import io.tandem.testing.Resource;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is closed gives its memory back at once, and its addresses when they are needed. */
@Tag("processes")
@Tag("slow")
class AddressesTest {
  private static final int MIB = 1 << 20;

  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  private void run(Class<?> main, String option) throws Exception {
    // With so large a young generation, no collection happens unless one is requested.
    List<String> command = new ArrayList<>(List.of("env", "MALLOC_ARENA_MAX=1"));
    command.addAll(
        Child.java(
            main,
            "-Xmx256m",
            "-Xmn200m",
            "-XX:ErrorFile=" + folder.resolve("crash"),
            "-Dfolder=" + folder,
            option));
    Child.run(command);
  }

  @Test
  void openingAndClosingGoesOnUnderALimitOfAddresses() throws Exception {
    run(Churn.class, "-ea");
  }

  @Test
  void aMappingThatIsRefusedFirstReclaimsWhatIsClosed() throws Exception {
    run(Refused.class, "-ea");
  }

  @Test
  void closedMappingsDoNotPileUp() throws Exception {
    run(ManyMappings.class, "-ea");
  }

  @Test
  void aClosedFifoKeepsNoMemory() throws Exception {
    run(ClosedFifos.class, "-XX:MaxDirectMemorySize=16m");
  }

  static final class Churn {
    private Churn() {}

    public static void main(String[] args) throws Exception {
      long limit = leaveOnly(160 * MIB);
      for (Resource resource : Resource.values()) {
        for (int round = 0; round < 25; round++) {
          resource.useAndClose(folder(), 8 * MIB);
          assertTrue(limit - kibibytes("VmSize") * 1024 > 8 * MIB, "the JVM is left no addresses");
        }
      }
    }
  }

  /** Each step needs addresses that only a collection can free, and little has just been closed. */
  static final class Refused {
    private Refused() {}

    public static void main(String[] args) throws Exception {
      QueueOptions large = QueueOptions.defaults().withCapacity(32 * MIB);
      Path file = folder().resolve("topic");
      try (TopicReceiver member = Topic.openReceiver(file, "group", large);
          TopicReceiver watcher = Topic.openWatcher(file);
          TopicSender sender = Topic.openSender(file)) {
        sender.offer(new byte[1]);
        List<AutoCloseable> steps =
            List.of(
                () -> assertNotNull(member.poll()),
                () -> assertNotNull(watcher.poll()),
                () -> Fifo.open(folder().resolve("fifo"), large.mustCreate()).close(),
                () -> NativeMemory.allocate(32 * MIB).close(),
                () -> NativeMemory.map(folder().resolve("mapped"), 32 * MIB).close(),
                () -> LongDeque.create(Engine.COMPACT, MIB).close());
        long limit = leaveOnly(400 * MIB);
        for (AutoCloseable step : steps) {
          System.gc();
          Thread.sleep(50);
          leaveGarbage(limit);
          step.close();
        }
      }
    }

    private static void leaveGarbage(long limit) throws IOException {
      NativeMemory.allocate(limit - kibibytes("VmSize") * 1024 - 24 * MIB).close();
    }
  }

  /**
   * Open mappings in between keep the kernel from merging the closed ones. Its default limit is
   * 65,530 mappings.
   */
  static final class ManyMappings {
    private ManyMappings() {}

    public static void main(String[] args) throws IOException {
      long most = Long.parseLong(Files.readAllLines(Path.of("/proc/sys/vm/max_map_count")).get(0));
      List<NativeMemory> open = new ArrayList<>();
      for (int round = 1; round <= 36_000; round++) {
        open.add(NativeMemory.allocate(1));
        NativeMemory.allocate(1).close();
        if (round % 32_000 == 0) {
          long left = most - Files.readAllLines(Path.of("/proc/self/maps")).size();
          assertTrue(left > 4000, "the JVM is left " + left + " mappings");
        }
      }
      Reference.reachabilityFence(open);
    }
  }

  static final class ClosedFifos {
    private ClosedFifos() {}

    public static void main(String[] args) throws IOException {
      ByteBuffer message = ByteBuffer.allocateDirect(MIB);
      List<Fifo> closed = new ArrayList<>();
      long before = kibibytes("RssAnon");
      for (int round = 0; round < 40; round++) {
        try (Fifo fifo =
            Fifo.open(folder().resolve("fifo"), QueueOptions.defaults().withCapacity(2 * MIB))) {
          fifo.offer(message.clear());
          assertEquals(1, fifo.drain(unused -> {}, 1));
          closed.add(fifo);
        }
      }
      long kept = (kibibytes("RssAnon") - before) / 1024;
      assertTrue(kept < 40, kept + " MiB remain");
      Reference.reachabilityFence(closed);
    }
  }

  private static Path folder() {
    return Path.of(System.getProperty("folder"));
  }

  /**
   * As {@code ulimit -v}, but relative to what the JVM already uses, which differs between
   * machines.
   */
  private static long leaveOnly(long bytes) throws Exception {
    String self = "--pid=" + ProcessHandle.current().pid();
    Child.run(List.of("true")); // it starts a thread
    long limit = kibibytes("VmSize") * 1024 + bytes;
    Child.run(List.of("prlimit", self, "--as=" + limit));
    return limit;
  }

  private static long kibibytes(String statistic) throws IOException {
    return Files.readAllLines(Path.of("/proc/self/status")).stream()
        .filter(line -> line.startsWith(statistic))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
        .sum();
  }
}

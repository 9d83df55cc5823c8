package io.tandem.collection;

import static io.tandem.collection.Structure.NOTHING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.jni.NativeLibrary;
import io.tandem.reclaim.Guard;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import io.tandem.testing.Child;
import io.tandem.testing.Threads;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("processes")
class MemoryTest {
  @Test
  @Tag("slow")
  void memoryStaysFlatOverAHundredMillionInsertionsAndRemovals() throws Exception {
    List<String> command =
        Child.java(
            Churn.class, "-XX:TieredStopAtLevel=4", "-Xms16m", "-Xmx16m", "-XX:+AlwaysPreTouch");
    command.add("100000000");
    assertEquals("done", Child.run(command));
  }

  @Test
  void noNativeLibraryIsNeeded() throws Exception {
    assertEquals("done", Child.run(Child.java(NoLibrary.class, "-Dtandem.library=/no/such.so")));
  }

  /** Shares the given number of operations among every structure under every scheme. */
  static final class Churn {
    private static final int THREADS = 2;

    /** For the compiler's own memory. A leak of one byte an operation would be far more. */
    private static final long SLACK_KIB = 40 << 10;

    private Churn() {}

    public static void main(String[] args) throws Exception {
      int combinations = Structure.values().length * Reclamation.values().length;
      long pairs = Long.parseLong(args[0]) / combinations / THREADS / 2;
      long before = residentKib();
      for (Structure structure : Structure.values()) {
        for (Reclamation scheme : Reclamation.values()) {
          churn(structure, scheme, pairs);
        }
      }
      long growth = residentKib() - before;
      assertTrue(growth < SLACK_KIB, "the process grew by " + growth + " KiB");
      System.out.println("done");
    }

    private static void churn(Structure structure, Reclamation scheme, long pairs)
        throws Exception {
      try (OffHeapCollection used = structure.create(scheme, 2 * THREADS);
          OffHeapCollection unused = structure.create(scheme, 2 * THREADS)) {
        List<Threads.Task<Long>> tasks = new ArrayList<>();
        for (int thread = 0; thread < THREADS; thread++) {
          long first = thread * pairs;
          tasks.add(
              Threads.start(
                  () -> {
                    for (long key = first; key < first + pairs; key++) {
                      assertTrue(structure.insert(used, key));
                      assertNotEquals(NOTHING, structure.remove(used, key));
                    }
                    return first;
                  }));
        }
        for (Threads.Task<Long> task : tasks) {
          task.join();
          task.thread().join();
        }
        if (structure != Structure.MAP) { // it has no arena, and TableTest counts its lines
          assertEquals(freeNodes(unused), freeNodes(used), structure + " " + scheme + " leaks");
        }
      }
    }

    private static long freeNodes(OffHeapCollection collection) {
      try (Guard guard = ((ArenaCollection) collection).arena.guard()) {
        return IntStream.generate(guard::allocate).takeWhile(n -> n != NodeArena.NONE).count();
      }
    }

    private static long residentKib() throws Exception {
      String status = Files.readString(Path.of("/proc/self/status"));
      return Long.parseLong(status.replaceAll("(?s).*RssAnon:\\s*(\\d+).*", "$1"));
    }
  }

  static final class NoLibrary {
    private NoLibrary() {}

    public static void main(String[] args) {
      assertEquals(false, NativeLibrary.isLoaded());
      for (Structure structure : Structure.values()) {
        for (Reclamation scheme : Reclamation.values()) {
          OffHeapCollection collection = structure.create(scheme, 20);
          new Comparison(structure, collection, 1).run(400);
          collection.close();
          assertThrows(IllegalStateException.class, () -> structure.remove(collection, 1));
          if (collection instanceof LongHashMap map) {
            assertThrows(IllegalStateException.class, () -> map.get(1, 0));
          }
        }
      }
      System.out.println("done");
    }
  }
}

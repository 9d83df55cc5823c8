package io.tandem.deque;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.Binding;
import io.tandem.atomic.NativeMemory;
import io.tandem.ipc.Fifo;
import io.tandem.testing.Child;
import java.io.File;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** JVMs that lack the native library, or JNA. */
@Tag("processes")
class WithoutLibraryTest {
  @Test
  @Tag("slow")
  void thePureJavaPartsWorkAndTheRestSayWhyNot(@TempDir Path folder) throws Exception {
    String output =
        Child.run(
            Child.java(
                NoLibrary.class, "-Dtandem.library=/no/such.so", "-Dfolder=" + folder, "-Xmx1g"));
    assertTrue(output.contains("-Dtandem.library=/no/such.so"), output);
  }

  static final class NoLibrary {
    private NoLibrary() {}

    public static void main(String[] args) throws Exception {
      int elements = 1 << 24;
      try (LongDeque deque = LongDeque.create(elements)) {
        assertEquals(Engine.JAVA, deque.engine());
        long offered = 0;
        while (deque.offerLast(offered)) {
          offered++;
        }
        assertEquals(elements, offered);
        for (long expected = 0; expected < elements; expected++) {
          assertEquals(expected, deque.pollFirst(-1));
        }
      }
      Path file = Path.of(System.getProperty("folder"), "mapped");
      for (NativeMemory memory : List.of(NativeMemory.allocate(24), NativeMemory.map(file, 24))) {
        assertTrue(memory.compareAndSetLong(16, 0, 1));
        assertThrows(UnsupportedOperationException.class, () -> memory.set128(0, 1, 1));
        assertThrows(UnsupportedOperationException.class, () -> memory.withBinding(Binding.JNI));
        memory.close();
        assertThrows(IllegalStateException.class, () -> memory.getLong(0));
      }
      assertThrows(UnsupportedOperationException.class, () -> LongDeque.create(Engine.COMPACT, 1));
      assertThrows(UnsupportedOperationException.class, () -> Fifo.open("orders"));
      System.out.println(Engine.COMPACT.unsupportedReason().orElseThrow());
    }
  }

  @Test
  void jnaIsNeededOnlyByItsOwnBinding() throws Exception {
    String withoutJna =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> !entry.contains("/jna/") && !entry.contains("/jspecify/"))
            .collect(Collectors.joining(File.pathSeparator));
    String output = Child.run(Child.java(NoJna.class, "-cp", withoutJna));
    assertTrue(output.contains("add net.java.dev.jna:jna"), output);
  }

  static final class NoJna {
    private NoJna() {}

    public static void main(String[] args) {
      try (NativeMemory memory = NativeMemory.allocate(16).withBinding(Binding.JNI)) {
        assertTrue(memory.compareAndSetLong(0, 0, 1));
        Exception refusal =
            assertThrows(
                UnsupportedOperationException.class, () -> memory.withBinding(Binding.JNA));
        System.out.println(refusal.getMessage());
      }
    }
  }
}

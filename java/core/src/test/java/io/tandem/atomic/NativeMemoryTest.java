package io.tandem.atomic;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NativeMemoryTest {
  @Test
  void senselessSizesAndBuffersAreRefused() {
    assertThrows(IllegalArgumentException.class, () -> NativeMemory.allocate(0));
    assertThrows(IllegalArgumentException.class, () -> NativeMemory.allocate(-1));
    assertThrows(IllegalArgumentException.class, () -> NativeMemory.allocate(Long.MAX_VALUE));
    assertThrows(IllegalArgumentException.class, () -> NativeMemory.wrap(ByteBuffer.allocate(8)));
    assertThrows(
        IllegalArgumentException.class,
        () -> NativeMemory.wrap(ByteBuffer.allocateDirect(8).asReadOnlyBuffer()));
    assertThrows(
        IndexOutOfBoundsException.class,
        () -> NativeMemory.wrap(ByteBuffer.allocateDirect(0)).getInt(0));
  }

  @Test
  void aFileThatCannotBeMappedIsNotLeftBehind(@TempDir Path folder) {
    assertThrows(NoSuchFileException.class, () -> NativeMemory.map(folder.resolve("no/file"), 8));
    assertThrows(IOException.class, () -> NativeMemory.map(folder, 8));
    Path huge = folder.resolve("huge");
    String message =
        assertThrows(IOException.class, () -> NativeMemory.map(huge, 1L << 46)).getMessage();
    assertTrue(message.contains(huge.toString()), message);
    assertFalse(Files.exists(huge));
  }

  @Test
  void operationsAllocateNothing() throws Exception {
    long[] pair = new long[2];
    byte[] bytes = new byte[9];
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    try (NativeMemory memory = NativeMemory.allocate(32)) {
      Threads.Body work =
          run -> {
            for (int i = 0; i < 1000; i++) {
              memory.compareAndSetLong(0, memory.getAndAddLong(0, 1), i);
              if (Cpu.hasAtomic128()) {
                memory.get128(16, pair);
                memory.compareAndSet128(16, pair[0], pair[1], i, i);
              }
              memory.setDouble(1, memory.getAndBitwiseOrInt(0, memory.getShort(3)));
              memory.getBytes(0, bytes);
              memory.setBytes(0, buffer.clear());
              memory.fill(0, 11, (byte) i);
            }
          };
      assertEquals(0, Threads.bytesAllocatedBy(work));
    }
  }

  @Test
  @Tag("slow")
  void aFileIsMappedPastFourGibibytes(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("large");
    long last = 1L << 32;
    try (NativeMemory memory = NativeMemory.map(file, last + 8)) {
      memory.setLong(last, 42);
    }
    try (NativeMemory memory = NativeMemory.map(file, last + 8).withBinding(Binding.JNI)) {
      assertEquals(42, memory.getLong(last));
      assertEquals(0, memory.getLong(0));
    }
  }

  @Test
  @Tag("processes")
  void aBufferWhoseArenaWasClosedIsRefused() throws Exception {
    assertEquals(
        "refused", Child.run(Child.java(Child.newJdk(), ClosedArena.class, "--enable-preview")));
  }

  @Test
  @Tag("slow")
  @Tag("processes")
  void theManualsWayToAndFromASegmentWorks(@TempDir Path folder) throws Exception {
    String manual = Files.readString(Path.of(System.getProperty("tandem.root"), "docs/atomics.md"));
    int recipe = manual.indexOf("```java", manual.indexOf("## MemorySegment")) + "```java".length();
    String program =
        """
        import io.tandem.atomic.NativeMemory;
        import java.lang.foreign.*;
        import java.lang.ref.Reference;
        class Recipe {
          public static void main(String[] args) {
            NativeMemory memory = NativeMemory.allocate(64);
            MemorySegment segment = Arena.ofAuto().allocate(64, 16);
            %s
            memory.setLong(8, 42);
            wrapped.setLong(8, 43);
            System.out.print(view.get(ValueLayout.JAVA_LONG, 8) + " ");
            System.out.print(whole.get(ValueLayout.JAVA_LONG, 8) + " ");
            System.out.print(segment.get(ValueLayout.JAVA_LONG, 8) + " ");
            memory.close();
            System.gc();
            System.out.print(view.get(ValueLayout.JAVA_LONG, 8) + whole.get(ValueLayout.JAVA_LONG, 8));
          }
        }
        """
            .formatted(manual.substring(recipe, manual.indexOf("```", recipe)));
    List<String> command = Child.java(Child.jdkBetween(22, Integer.MAX_VALUE), getClass());
    Path source = Files.writeString(folder.resolve("Recipe.java"), program);
    command.set(command.size() - 1, source.toString());
    assertEquals("42 42 43 0", Child.run(command));
  }

  static final class ClosedArena {
    private ClosedArena() {}

    public static void main(String[] args) throws Exception {
      Class<?> arenaType = Class.forName("java.lang.foreign.Arena");
      Method asByteBuffer =
          Class.forName("java.lang.foreign.MemorySegment").getMethod("asByteBuffer");
      NativeMemory memory;
      try (AutoCloseable arena = (AutoCloseable) arenaType.getMethod("ofShared").invoke(null)) {
        Object segment =
            arenaType.getMethod("allocate", long.class, long.class).invoke(arena, 1L << 26, 16L);
        memory =
            NativeMemory.wrap((ByteBuffer) asByteBuffer.invoke(segment)).withBinding(Binding.JNI);
      }
      assertThrows(IllegalStateException.class, () -> memory.setLong(1 << 25, 1));
      NativeMemory slice = memory.withBinding(Binding.FASTEST).slice(1 << 25, 64);
      assertThrows(IllegalStateException.class, () -> slice.get128(0, new long[2]));
      assertThrows(IllegalStateException.class, () -> slice.compareAndSet128(0, 0, 0, 1, 1));
      assertThrows(IllegalStateException.class, () -> slice.getDouble(1));
      assertThrows(IllegalStateException.class, () -> slice.fill(0, 64, (byte) 1));
      assertThrows(IllegalStateException.class, () -> slice.getBytes(0, new byte[64]));
      assertThrows(IllegalStateException.class, () -> slice.asByteBuffer().get(0));
      System.out.println("refused");
    }
  }
}

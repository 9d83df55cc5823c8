package io.tandem.atomic;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueOptions;
import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What mapping may do to a file. native/tests/storage_test.c has the races and the signals. */
class MappedFileTest {
  private static final int BYTES = 1 << 20;

  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  private void runRefusing(String refusal, Class<?> main, String option) throws Exception {
    List<String> command = Child.cProgram("picky_kernel");
    command.add(refusal);
    command.addAll(Child.java(main, "-Dfolder=" + folder, option));
    Child.run(command);
  }

  @Test
  @Tag("processes")
  void withNoFallocateMappingWritesToNoExistingByte() throws Exception {
    Path file = Files.write(folder.resolve("mapped"), new byte[BYTES]);
    Files.setLastModifiedTime(file, FileTime.fromMillis(0));
    runRefusing("fallocate", Mapper.class, "-ea");
    assertEquals(FileTime.fromMillis(0), Files.getLastModifiedTime(file));
    assertEquals(BYTES, Files.size(folder.resolve("new")));
  }

  @Test
  @Tag("processes")
  void anExistingFileIsOpenedWithoutAskingToCreateIt() throws Exception {
    Files.write(folder.resolve("mapped"), new byte[8]);
    runRefusing("create", Mapper.class, "-ea");
    runRefusing("create", Mapper.class, "-Dtandem.library=/no/such");
    Fifo.open(folder.resolve("fifo"), QueueOptions.defaults().withCapacity(64)).close();
    runRefusing("create", QueueOpener.class, "-ea");
  }

  @Test
  void aMapThatFailsLeavesTheFileAsItWas() throws IOException {
    Path file = Files.writeString(folder.resolve("mapped"), "in use");
    assertThrows(IOException.class, () -> NativeMemory.map(file, 1L << 44));
    assertEquals("in use", Files.readString(file));
  }

  @Test
  void aLinkToAMissingFileCreatesIt() throws IOException {
    Path target = folder.resolve("target");
    NativeMemory.map(Files.createSymbolicLink(folder.resolve("link"), target), 8).close();
    assertTrue(Files.isRegularFile(target));
  }

  static final class Mapper {
    private Mapper() {}

    public static void main(String[] args) throws IOException {
      for (String name : List.of("mapped", "new")) {
        NativeMemory.map(Path.of(System.getProperty("folder"), name), BYTES).close();
      }
    }
  }

  static final class QueueOpener {
    private QueueOpener() {}

    public static void main(String[] args) throws IOException {
      Fifo.open(Path.of(System.getProperty("folder"), "fifo")).close();
    }
  }
}

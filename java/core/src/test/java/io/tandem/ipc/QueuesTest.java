package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QueuesTest {
  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  @Test
  @Tag("processes")
  void theListHasEachNameInOrderWhateverTheLocale() throws Exception {
    List<String> command =
        new ArrayList<>(List.of("env", "LC_ALL=C", "TANDEM_DIR=" + folder.resolve("queues")));
    command.addAll(Child.java(Lister.class));
    Child.run(command);
  }

  static final class Lister {
    private Lister() {}

    public static void main(String[] args) throws IOException {
      Path folder = Queues.directory();
      assertEquals(List.of(), Queues.list());
      Files.createFile(folder);
      assertTrue(assertThrows(IOException.class, Queues::list).getMessage().endsWith("a folder"));
      Files.delete(folder);

      Topic.openSender("zebra", Kind.capacity(64)).close();
      try (RingSender sender = Ring.openSender("café", Kind.capacity(64))) {
        sender.offer(new byte[3]);
      }
      Files.createFile(folder.resolve(".hidden"));
      Files.createDirectory(folder.resolve("folder"));
      assertEquals(List.of("café", "zebra"), Queues.list());
      assertEquals(3, Queues.peek(Queues.list().get(0), 1).get(0).length);
      Queues.remove("café");
    }
  }

  @Test
  void aPeekShowsOverHalfOfAnOverwritingTopicsLastLap() throws IOException {
    Path file = folder.resolve("topic");
    int lap = 4096 / 64;
    try (TopicSender sender = Topic.openSender(file, Kind.capacity(4096).overwriting())) {
      for (int id = 0; id < 5 * lap; id++) {
        sender.offer(TestMessages.message(id, 56));
        List<Integer> ids = Queues.peek(file, 999).stream().map(TestMessages::idOf).toList();
        assertTrue(ids.size() > Math.min(id, lap / 2), ids::toString);
        assertEquals(id, ids.get(ids.size() - 1));
        InspectionTest.checkConsecutive(ids);
      }
    }
  }
}

package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("processes")
@Tag("slow")
class StallWarningTest {
  @Test
  void aBlockedSenderNamesTheCauseAndTheCureOnce(
      @TempDir(factory = SharedMemoryFolder.class) Path folder) throws Exception {
    List<String> command = Child.java(Blocked.class);
    command.add(folder.toString());
    List<String> warnings =
        Child.run(command).lines().filter(line -> line.contains(" full for ")).sorted().toList();
    assertEquals(3, warnings.size(), warnings::toString);
    assertTrue(warnings.get(0).contains("open a receiver in a group"), warnings.get(0));
    assertTrue(warnings.get(1).contains("\"rsik\" has no receiver; start one"), warnings.get(1));
    assertTrue(warnings.get(2).contains("\"risk\" is not receiving"), warnings.get(2));
  }

  /** Blocks a sender with no group, one with an abandoned group, and one with an idle group. */
  static final class Blocked {
    private Blocked() {}

    public static void main(String[] args) throws Exception {
      System.setErr(System.out);
      Threads.race(
          3,
          number -> {
            Path file = Path.of(args[0], "topic" + number);
            try (TopicSender out = Topic.openSender(file, Kind.capacity(64));
                TopicReceiver in =
                    number == 0 ? Topic.openWatcher(file) : Topic.openReceiver(file, "risk")) {
              if (number == 1) {
                Topic.createGroup(file, "rsik");
              }
              while (out.offer(new byte[8])) {
                assertTrue(number == 2 || in.poll() != null);
              }
              assertFalse(out.offer(new byte[8], Duration.ofSeconds(4)));
              assertFalse(out.offer(new byte[8]));
            }
          });
    }
  }
}

package io.tandem.realtime;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Each test runs on a thread of its own, so its priority and CPU affect no other test. */
@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PlacementTest {
  // Fields of /proc/PID/stat, numbered as in proc(5).
  private static final int EFFECTIVE_PRIORITY = 18;
  private static final int CPU = 39;

  @Test
  void aThreadStaysOnItsCpu() throws IOException {
    int cpu = stat(CPU);
    String before = allowedCpus();
    Placement.setCpu(cpu);
    assertEquals(Integer.toString(cpu), allowedCpus());
    Placement.setCpu(Placement.ANY_CPU);
    assertTrue(allowedCpus().length() >= before.length());
  }

  @Test
  void aBadPriorityOrCpuIsRefused() {
    assertThrows(IllegalArgumentException.class, () -> Placement.setPriority(-1));
    assertThrows(IllegalArgumentException.class, () -> Placement.setPriority(100));
    assertThrows(IllegalArgumentException.class, () -> Placement.setCpu(-2));
    assertTrue(
        assertThrows(IllegalArgumentException.class, () -> Placement.setCpu(8000))
            .getMessage()
            .contains("8000"));
  }

  @Test
  @SuppressWarnings("LockNotBeforeTry") // the lock is this test's own
  void theOwnerOfAHelpingLockRunsAtItsWaitersPriority() throws Exception {
    Child.assumeOutsideCi(isRealTimePermitted(), "SCHED_FIFO is not permitted");
    int ordinary = stat(EFFECTIVE_PRIORITY);
    HelpingLock lock = HelpingLock.create();
    lock.lock();
    CountDownLatch placed = new CountDownLatch(1);
    var urgent =
        Threads.start(
            () -> {
              Placement.setPriority(30);
              placed.countDown();
              lock.lock();
              lock.unlock();
              return stat(EFFECTIVE_PRIORITY);
            });
    placed.await();
    for (int tries = 0; tries < 5000 && stat(EFFECTIVE_PRIORITY) == ordinary; tries++) {
      Thread.sleep(1);
    }
    int lent = stat(EFFECTIVE_PRIORITY);
    lock.unlock();
    assertEquals(-1 - 30, urgent.join());
    assertEquals(-1 - 30, lent);
    assertEquals(ordinary, stat(EFFECTIVE_PRIORITY));
  }

  @Test
  @Tag("processes")
  void aRefusalSaysWhatIsNeeded() throws Exception {
    List<String> command = new ArrayList<>(List.of("prlimit", "--rtprio=0"));
    if ("root".equals(System.getProperty("user.name"))) {
      command.addAll(List.of("setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"));
    }
    command.addAll(Child.java(Unprivileged.class));
    String message = Child.run(command);
    assertTrue(message.contains("priority 10") && message.contains("CAP_SYS_NICE"), message);
  }

  static final class Unprivileged {
    private Unprivileged() {}

    public static void main(String[] args) {
      System.out.println(
          assertThrows(SecurityException.class, () -> Placement.setPriority(10)).getMessage());
    }
  }

  private static boolean isRealTimePermitted() {
    try {
      Placement.setPriority(30);
      Placement.setPriority(Placement.ORDINARY_PRIORITY);
      return true;
    } catch (SecurityException e) {
      return false;
    }
  }

  private static int stat(int field) throws IOException {
    String line = Files.readString(Path.of("/proc/thread-self/stat"));
    return Integer.parseInt(line.substring(line.lastIndexOf(')') + 2).split(" ", -1)[field - 3]);
  }

  private static String allowedCpus() throws IOException {
    return Files.readString(Path.of("/proc/thread-self/status"))
        .replaceAll("(?s).*Cpus_allowed_list:\\s*(\\S+).*", "$1");
  }
}

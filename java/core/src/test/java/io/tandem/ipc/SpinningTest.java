package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.jna.Function;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.waiting.WaitPoint;
import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whether a wait spins, judged by how often it polls the queue. */
class SpinningTest {
  private static final int WAITS = 100;

  /** One at first, one after registering as a waiter, and one after the sleep. */
  private static final int POLLS_WITHOUT_SPINNING = 3;

  private QueueHandle handle;
  private WaitPoint waitPoint;

  @BeforeEach
  void open(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    handle =
        Queues.FILES.open(
            QueueName.of(folder.resolve("queue")),
            NativeQueues.FIFO_PEER,
            Kind.capacity(4096).settings);
    waitPoint = new WaitPoint(handle, NativeQueues.MESSAGES_EVENT);
  }

  @AfterEach
  void close() {
    handle.close();
  }

  private boolean spinsInVain() throws InterruptedException {
    AtomicInteger polls = new AtomicInteger();
    waitPoint.await(unused -> polls.incrementAndGet() < 0, 0, 300_000);
    return polls.get() > POLLS_WITHOUT_SPINNING;
  }

  @Test
  void waitsThatEndLateStopSpinning() throws InterruptedException {
    int spinning = 0;
    for (int wait = 0; wait < WAITS; wait++) {
      spinning += spinsInVain() ? 1 : 0;
    }
    assertTrue(spinning < WAITS / 10, spinning + " waits spun");
  }

  @Test
  void waitsThatEndAtOnceBringSpinningBack() throws InterruptedException {
    int spinning = 0;
    for (int wait = 0; wait < WAITS; wait++) {
      for (int quick = 0; quick < 10; quick++) {
        AtomicInteger polls = new AtomicInteger();
        waitPoint.await(unused -> polls.incrementAndGet() > 1, 0, Long.MAX_VALUE);
      }
      spinning += spinsInVain() ? 1 : 0;
    }
    assertTrue(spinning > WAITS / 2, spinning + " waits spun");
  }

  @Test
  @Tag("processes")
  void onlyAHandleThatMaySleepLetsOtherProcessesInterruptItsOwn(
      @TempDir(factory = SharedMemoryFolder.class) Path folder) throws Exception {
    Child.assumeOutsideCi("amd64".equals(System.getProperty("os.arch")), "it needs x86-64");
    String output = Child.run(Child.java(Registrations.class, "-Dring=" + folder.resolve("ring")));
    Child.assumeOutsideCi(!output.contains("unknown"), "it needs Linux 6.3");
    assertEquals("false true", output);
  }

  /** Prints whether the process accepts global membarriers, after each of two opens. */
  static final class Registrations {
    private static final long SYS_MEMBARRIER = 324;
    private static final int GET_REGISTRATIONS = 1 << 9;
    private static final int GLOBAL_EXPEDITED = 1 << 2;

    private Registrations() {}

    public static void main(String[] args) throws IOException {
      Path file = Path.of(System.getProperty("ring"));
      Ring.openSender(file, Kind.capacity(64).withBusySpin()).close();
      String spinning = isRegistered();
      Ring.openSender(file).close();
      System.out.println(spinning + " " + isRegistered());
    }

    private static String isRegistered() {
      int bits =
          Function.getFunction("c", "syscall")
              .invokeInt(new Object[] {SYS_MEMBARRIER, GET_REGISTRATIONS, 0, 0});
      return bits < 0 ? "unknown" : String.valueOf((bits & GLOBAL_EXPEDITED) != 0);
    }
  }
}

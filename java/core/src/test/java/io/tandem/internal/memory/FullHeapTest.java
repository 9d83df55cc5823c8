package io.tandem.internal.memory;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.deque.Engine;
import io.tandem.deque.LongDeque;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageCodec;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A call that throws OutOfMemoryError has taken nothing, and Tandem causes none. */
@Tag("processes")
@Tag("slow")
class FullHeapTest {
  private static final QueueOptions SMALL = QueueOptions.defaults().withCapacity(1 << 18);

  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  private void runInSmallHeap(Class<?> main, String kind) throws Exception {
    Child.run(
        Child.java(
            main,
            "-Xmx4m",
            "-XX:-UseTLAB",
            "-XX:MarkSweepDeadRatio=0",
            "-Dfolder=" + folder,
            "-Dkind=" + kind));
  }

  @Test
  void aFifosPollThatThrowsHasTakenNothing() throws Exception {
    runInSmallHeap(Receiver.class, "fifo");
  }

  @Test
  void noOtherReceiveThatThrowsHasTakenAnything() throws Exception {
    for (String kind : List.of("view", "ring", "member", "watcher")) {
      runInSmallHeap(Receiver.class, kind);
    }
  }

  @Test
  void aDequesPollThatCannotBoxHasTakenNothing() throws Exception {
    runInSmallHeap(Boxer.class, "");
  }

  @Test
  void longArraysDoNotHoldOffTheCollector() throws Exception {
    // With no retries, a single collection that a JNI critical section delays causes an error.
    List<String> command =
        Child.java(
            ManyThreads.class,
            "-Xmx64m",
            "-XX:+IgnoreUnrecognizedVMOptions",
            "-XX:+UnlockDiagnosticVMOptions",
            "-XX:GCLockerRetryAllocationCount=0",
            "-Dfolder=" + folder);
    command.set(command.indexOf("-XX:+UseSerialGC"), "-XX:+UseG1GC");
    Child.run(command);
  }

  /** Fills the heap, and frees it bit by bit, so that a call fails at each allocation in turn. */
  private static final class HeapPressure {
    private static final int SMALL_OBJECTS = 4096;
    private static final Object[] ballast = new Object[SMALL_OBJECTS + 256];
    private static boolean hasFailed;

    /** Returns the call's first result. */
    static <T> T untilItReturns(Callable<T> call, int objectsPerStep) throws Exception {
      sweep(HeapPressure::failOnce, 1); // so that the sweep itself has nothing left to link
      fill();
      return sweep(call, objectsPerStep);
    }

    private static boolean failOnce() {
      hasFailed = !hasFailed;
      if (hasFailed) {
        throw new OutOfMemoryError();
      }
      return true;
    }

    private static <T> T sweep(Callable<T> call, int objectsPerStep) throws Exception {
      try {
        for (int freed = 0, failures = 0; ; failures++) {
          try {
            return call.call();
          } catch (OutOfMemoryError e) {
            int end = Math.min(freed + (objectsPerStep << (failures / 8)), ballast.length);
            while (freed < end) {
              ballast[freed++] = null;
            }
          }
        }
      } finally {
        for (int i = 0; i < ballast.length; i++) {
          ballast[i] = null;
        }
      }
    }

    private static void fill() {
      int used = 0;
      while (used < SMALL_OBJECTS) {
        ballast[used++] = new byte[16];
      }
      for (int bytes = 1 << 20; bytes > 0; bytes /= 4) {
        try {
          while (true) {
            ballast[used] = new byte[bytes - 1];
            used++;
          }
        } catch (OutOfMemoryError full) {
          // A shorter one may still fit.
        }
      }
    }
  }

  /** Nothing is warmed up, since a first call also loads classes and links call sites. */
  static final class Receiver {
    private Receiver() {}

    public static void main(String[] args) throws Exception {
      String kind = System.getProperty("kind");
      Path file = folder().resolve(kind);
      switch (kind) {
        case "fifo" -> {
          Fifo fifo = Fifo.open(file, SMALL);
          receiveAll(fifo, fifo::poll, 8, 8, 8, 100, 8000, 20_000);
        }
        case "view" -> {
          Fifo fifo = Fifo.open(file, SMALL);
          BlockingQueue<byte[]> view = fifo.asBlockingQueue(MessageCodec.bytes());
          receiveAll(fifo, view::poll, 8, 8000);
        }
        case "ring" -> receiveAll(Ring.openSender(file, SMALL), Ring.openReceiver(file));
        case "member" ->
            receiveAll(Topic.openSender(file, SMALL), Topic.openReceiver(file, "group"));
        default -> receiveAll(Topic.openSender(file, SMALL), Topic.openWatcher(file));
      }
    }

    private static void receiveAll(MessageSender sender, MessageReceiver receiver)
        throws Exception {
      receiveAll(sender, receiver::poll, 8, 8000);
    }

    private static void receiveAll(MessageSender sender, Callable<byte[]> poll, int... lengths)
        throws Exception {
      for (int id = 0; id < lengths.length + 20; id++) {
        byte[] message = new byte[id < lengths.length ? lengths[id] : 1];
        Arrays.fill(message, (byte) id);
        assertTrue(sender.offer(message));
      }
      for (int id = 0; id < lengths.length; id++) {
        byte[] message = HeapPressure.untilItReturns(poll, 1 + lengths[id] / 100);
        assertTrue(message != null && message[0] == id, "message " + id + " is lost");
        assertEquals(lengths[id], message.length);
      }
    }
  }

  static final class Boxer {
    private Boxer() {}

    public static void main(String[] args) throws Exception {
      for (Engine engine : List.of(Engine.JAVA, Engine.COMPACT)) {
        Deque<Long> deque = LongDeque.create(engine, 100).asDeque();
        for (long value = 1000; value < 1100; value++) {
          deque.add(value);
        }
        assertEquals(1000, HeapPressure.untilItReturns(deque::pollFirst, 1));
        assertEquals(1099, HeapPressure.untilItReturns(deque::removeLast, 1));
        assertEquals(1001, HeapPressure.untilItReturns(deque::poll, 1));
      }
    }
  }

  static final class ManyThreads {
    private ManyThreads() {}

    public static void main(String[] args) throws Exception {
      try (Fifo fifo = Fifo.open(folder().resolve("fifo"))) {
        BlockingQueue<byte[]> view = fifo.asBlockingQueue(MessageCodec.bytes());
        long start = System.nanoTime();
        Threads.race(
            32,
            number -> {
              while (System.nanoTime() - start < 2_000_000_000L) {
                byte[] sent = new byte[100_000 - number];
                sent[0] = sent[sent.length - 1] = (byte) number;
                fifo.put(sent);
                view.peek();
                byte[] received = fifo.take();
                assertEquals(100_000 - received[0], received.length);
                assertEquals(received[0], received[received.length - 1]);
              }
            });
      }
    }
  }

  private static Path folder() {
    return Path.of(System.getProperty("folder"));
  }
}

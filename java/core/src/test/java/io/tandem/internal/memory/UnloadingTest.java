package io.tandem.internal.memory;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.deque.LongDeque;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Ring;
import io.tandem.ipc.RingReceiver;
import io.tandem.ipc.RingSender;
import io.tandem.realtime.WaitQueue;
import io.tandem.testing.Child;
import io.tandem.testing.Resource;
import io.tandem.testing.SharedMemoryFolder;
import java.io.Closeable;
import java.io.IOException;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Nothing that is closed keeps a class loader or a thread. */
@Tag("processes")
@Tag("slow")
class UnloadingTest {
  private static final long TIMEOUT_NANOS = 6_000_000_000L;

  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  @Test
  void anApplicationThatKeepsClosedThingsIsUnloadedAndLeavesNoThread() throws Exception {
    Child.run(Child.java(Server.class, "-Dfolder=" + folder));
  }

  @Test
  void aSharedTandemKeepsNoApplicationThatUsedIt() throws Exception {
    Child.run(Child.java(SharingServer.class, "-Dfolder=" + folder));
  }

  /** It has Tandem in its own loader, and returns a view that it should not have kept. */
  public static final class Application implements Callable<ByteBuffer> {
    static final List<Object> KEPT = new ArrayList<>();

    @Override
    public ByteBuffer call() throws Exception {
      Path folder = Path.of(System.getProperty("folder"));
      for (Resource resource : Resource.values()) {
        KEPT.add(resource.useAndClose(folder, 1 << 16));
      }
      KEPT.add(WaitQueue.create(1));
      try (Closeable bean = Queues.registerMBean(folder.resolve("FIFO"))) {
        KEPT.add(bean);
      }
      Fifo unused = Fifo.open(folder.resolve("FIFO"));
      unused.close();
      KEPT.add(unused);
      assertThrows(IllegalStateException.class, unused::poll);
      try (RingSender sender = Ring.openSender(folder.resolve("RING"))) {
        return sender.claim(8).asByteBuffer();
      }
    }
  }

  static final class Server {
    private Server() {}

    public static void main(String[] args) throws Exception {
      Set<Thread> threads = Thread.getAllStackTraces().keySet();
      List<ByteBuffer> leaked = new ArrayList<>();
      WeakReference<ClassLoader> loader = deploy(leaked);
      await("the loader stays", () -> loader.refersTo(null));
      await("a thread stays", () -> threads.containsAll(Thread.getAllStackTraces().keySet()));
      await("the PAPER deque's thread stays", () -> !hasUnnamedThread());
      assertEquals(1, leaked.get(0).putLong(0, 1).getLong(0));
    }

    /** A thread of the C library's has the name of the one that started it. */
    private static boolean hasUnnamedThread() throws IOException {
      try (Stream<Path> tasks = Files.list(Path.of("/proc/self/task"))) {
        return tasks.anyMatch(task -> nameOf(task).equals("application"));
      }
    }

    private static String nameOf(Path task) {
      try {
        return Files.readString(task.resolve("comm")).strip();
      } catch (IOException ended) {
        return "";
      }
    }

    private static WeakReference<ClassLoader> deploy(List<ByteBuffer> leaked) throws Exception {
      try (URLClassLoader loader =
          new URLClassLoader(Child.classPath(), ClassLoader.getPlatformClassLoader())) {
        Callable<?> application =
            (Callable<?>)
                loader.loadClass(Application.class.getName()).getConstructor().newInstance();
        runIn(loader, () -> leaked.add((ByteBuffer) application.call()));
        return new WeakReference<>(loader);
      }
    }
  }

  /** The only class that the guest's loader defines, and the first to use Tandem. */
  public static final class Guest implements MessageHandler, Callable<List<Object>> {
    @Override
    public void onMessage(ByteBuffer message) {}

    @Override
    public List<Object> call() throws IOException {
      Path folder = Path.of(System.getProperty("folder"));
      QueueOptions small = QueueOptions.defaults().withCapacity(4096);
      Fifo staysOpen = Fifo.open(folder.resolve("open"), small);
      try (Fifo fifo = Fifo.open(folder.resolve("fifo"), small);
          RingSender sender = Ring.openSender(folder.resolve("ring"), small);
          RingReceiver receiver = Ring.openReceiver(folder.resolve("ring"));
          LongDeque deque = LongDeque.create(8)) {
        assertTrue(fifo.offer(new byte[1]) && sender.offer(new byte[1]) && deque.offerLast(1));
        assertEquals(2, fifo.drain(this, 1) + receiver.drain(this, 1));
        return List.of(staysOpen, fifo, receiver, deque);
      }
    }
  }

  static final class SharingServer extends ClassLoader {
    private SharingServer() {}

    public static void main(String[] args) throws Exception {
      List<Object> kept = new ArrayList<>();
      WeakReference<ClassLoader> loader = new SharingServer().deploy(kept);
      await("the guest's loader stays", () -> loader.refersTo(null));
      Reference.reachabilityFence(kept);
    }

    private WeakReference<ClassLoader> deploy(List<Object> kept) throws Exception {
      String name = Guest.class.getName();
      byte[] code = getResourceAsStream(name.replace('.', '/') + ".class").readAllBytes();
      Callable<?> guest =
          (Callable<?>) defineClass(name, code, 0, code.length).getConstructor().newInstance();
      runIn(this, () -> kept.add(guest.call()));
      return new WeakReference<>(this);
    }
  }

  private static void runIn(ClassLoader loader, Callable<?> body) throws Exception {
    FutureTask<?> task = new FutureTask<>(body);
    Thread thread = new Thread(task, "application");
    thread.setContextClassLoader(loader);
    thread.start();
    thread.join();
    task.get();
  }

  private static void await(String failure, Callable<Boolean> condition) throws Exception {
    for (long start = System.nanoTime(); !condition.call(); Thread.sleep(100)) {
      assertTrue(System.nanoTime() - start < TIMEOUT_NANOS, failure);
      System.gc();
    }
  }
}

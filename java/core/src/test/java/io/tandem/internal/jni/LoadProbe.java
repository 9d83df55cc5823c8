package io.tandem.internal.jni;

import io.tandem.atomic.Binding;
import io.tandem.atomic.NativeMemory;
import io.tandem.deque.Engine;
import io.tandem.deque.LongDeque;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import io.tandem.ipc.RingReceiver;
import io.tandem.ipc.RingSender;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Uses whatever parts of Tandem will work, and prints {@link #LOADED} or why the library is not. It
 * needs no other class of the tests, so that it can be moved as a shaded program is.
 */
public final class LoadProbe {
  static final String LOADED = "loaded";

  private LoadProbe() {}

  public static void main(String[] args) throws Exception {
    Path file = Path.of(System.getProperty("folder"), "probe");
    try (NativeMemory memory = NativeMemory.map(file, 5000)) {
      check(memory.compareAndSetLong(4992, 0, 1));
    }
    Files.delete(file);
    for (Engine engine : Engine.values()) {
      if (engine.isSupported()) {
        try (LongDeque deque = LongDeque.create(engine, 1)) {
          check(deque.offerLast(7) && deque.pollFirst(0) == 7);
        }
      }
    }
    if (Binding.JNI.isSupported()) {
      useQueues(file);
    }
    System.out.println(Binding.JNI.unsupportedReason().orElse(LOADED));
  }

  private static void useQueues(Path file) throws Exception {
    QueueOptions small = QueueOptions.defaults().withCapacity(1000);
    try (Fifo fifo = Fifo.open(file, small)) {
      check(fifo.offer(new byte[7]) && fifo.take().length == 7);
    }
    Files.delete(file);
    try (RingSender sender = Ring.openSender(file, small);
        RingReceiver receiver = Ring.openReceiver(file)) {
      check(sender.offer(new byte[7]) && receiver.take().length == 7);
    }
    Files.delete(file);
  }

  private static void check(boolean holds) {
    if (!holds) {
      throw new AssertionError();
    }
  }
}

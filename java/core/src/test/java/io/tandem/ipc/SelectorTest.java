package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static java.nio.channels.SelectionKey.OP_READ;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * What Java adds to the notifier thread. event_loop_test.c has the kills and the races inside that.
 */
@ParameterizedClass
@CsvSource({"FIFO, false", "RING, false", "TOPIC, false", "TOPIC, true"})
class SelectorTest {
  /** Every sleep ends by itself after 200 ms, so without wake-ups this many outlast the timeout. */
  private static final int ROUNDS = 700;

  @Parameter(0)
  Kind kind;

  @Parameter(1)
  boolean watches;

  private Path file;
  private MessageSender sender;
  private MessageReceiver receiver;
  private Selector selector;

  @BeforeEach
  void open(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    file = folder.resolve("queue");
    sender = kind.sender(file, Kind.capacity(1 << 16));
    receiver = openReceiver();
    selector = Selector.open();
  }

  @AfterEach
  void close() throws IOException {
    selector.close();
    sender.close();
    receiver.close();
  }

  private MessageReceiver openReceiver() throws IOException {
    return watches ? Topic.openWatcher(file) : kind.receiver(file, QueueOptions.defaults());
  }

  private SelectionKey register() throws IOException {
    return receiver.readyChannel().register(selector, OP_READ);
  }

  private boolean isReadable() throws IOException {
    return selector.selectNow(key -> {}) > 0;
  }

  /** One false alarm may come first, for a message that has just been taken. */
  private void loopUntil(int id) throws IOException {
    byte[] message = null;
    for (int round = 0; message == null; round++) {
      assertTrue(round < 2, "the loop spins");
      assertEquals(1, selector.select(key -> {}));
      message = receiver.poll();
      receiver.rearm();
    }
    assertEquals(id, idOf(message));
  }

  private static List<Thread> notifierThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals("tandem-notifier"))
        .toList();
  }

  private static void awaitEnd(List<Thread> threads) throws InterruptedException {
    for (Thread thread : threads) {
      thread.join();
    }
  }

  @Test
  void eachMessageMakesTheChannelReadable() throws IOException {
    register();
    assertFalse(isReadable());
    for (int id = 0; id < ROUNDS; id++) {
      sender.offer(message(id, 8));
      loopUntil(id);
    }
  }

  @Test
  void theChannelIsReadableForAsLongAsMessagesAreLeft() throws IOException {
    for (int id = 0; id < 50; id++) {
      sender.offer(message(id, 8));
    }
    assertEquals(0, idOf(receiver.poll())); // a watcher now has the rest as copies
    register();
    for (int id = 1; id < 50; id++) {
      assertTrue(isReadable());
      assertEquals(id, idOf(receiver.poll()));
      assertTrue(isReadable());
      receiver.rearm();
    }
    assertFalse(isReadable());
  }

  @Test
  void aMessageWhoseHandlerThrewKeepsTheChannelReadable() throws IOException {
    sender.offer(message(7, 8));
    register();
    MessageHandler failing =
        message -> {
          throw new ArithmeticException();
        };
    assertThrows(ArithmeticException.class, () -> receiver.drain(failing, 1));
    receiver.rearm();
    assertTrue(isReadable());
    loopUntil(7);
    assertFalse(isReadable());
  }

  @Test
  void aReceiverThatHasAChannelCanStillBlock() throws Exception {
    register();
    for (int id = 0; id < 20; id++) {
      Threads.Task<byte[]> taker = Sleepers.start(receiver::take);
      sender.offer(message(id, 8));
      assertEquals(id, idOf(taker.join()));
      receiver.rearm();
    }
  }

  @Test
  void aRearmAllocatesNothing() throws Exception {
    sender.offer(message(0, 8));
    register();
    assertEquals(0, Threads.bytesAllocatedBy(run -> receiver.rearm()));
  }

  @Test
  void anInterruptOrABlockingModeDoesNoHarm() throws IOException {
    receiver.readyChannel().configureBlocking(true);
    Thread.currentThread().interrupt();
    receiver.rearm();
    assertTrue(Thread.interrupted());
    register();
    sender.offer(message(1, 8));
    loopUntil(1);
  }

  @Test
  void closingTheReceiverEndsTheChannelAndItsThread() throws Exception {
    SelectionKey key = register();
    List<Thread> threads = notifierThreads();
    assertTrue(!threads.isEmpty() && threads.stream().allMatch(Thread::isDaemon));
    sender.offer(message(0, 8));
    assertEquals(1, receiver.drain(message -> receiver.close(), 1));
    assertFalse(key.isValid() || key.channel().isOpen());
    receiver.rearm();
    assertThrows(IllegalStateException.class, receiver::readyChannel);
    assertEquals(1, Queues.stats(file).peers());
    awaitEnd(threads);
  }

  @Test
  void closingTheChannelEndsItsThreadAndLeavesTheReceiver() throws Exception {
    SelectableChannel first = receiver.readyChannel();
    assertSame(first, receiver.readyChannel());
    List<Thread> threads = notifierThreads();
    first.close();
    receiver.rearm();
    sender.offer(message(1, 8));
    awaitEnd(threads);
    assertNotSame(first, register().channel());
    loopUntil(1);
  }

  @Test
  void closesMayRaceWithEachOtherAndWithTheLoop() throws Exception {
    for (int round = 0; round < 20; round++) {
      SelectableChannel channel = receiver.readyChannel();
      Threads.race(
          3,
          role -> {
            if (role == 0) {
              assertThrows(IllegalStateException.class, this::rearmForever);
            } else if (role == 1) {
              channel.close();
            } else {
              receiver.close();
            }
          });
      assertEquals(1, Queues.stats(file).peers());
      receiver = openReceiver();
    }
    awaitEnd(notifierThreads());
  }

  private void rearmForever() throws IOException {
    while (true) {
      receiver.readyChannel();
      receiver.rearm();
      LockSupport.parkNanos(1000); // or the closers might never get the monitor
    }
  }

  @Test
  @Tag("slow")
  void aReceiverThatIsDroppedIsCollectedWithItsChannel() throws Exception {
    receiver.close();
    SelectableChannel channel = openReceiver().readyChannel();
    while (Queues.stats(file).peers() > 1 || channel.isOpen()) {
      System.gc();
      Thread.sleep(100);
    }
    awaitEnd(notifierThreads());
  }
}

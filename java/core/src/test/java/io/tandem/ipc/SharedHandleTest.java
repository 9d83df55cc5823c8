package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Several threads on one sender or one receiver. */
@ParameterizedClass
@EnumSource(names = {"RING", "TOPIC"})
class SharedHandleTest {
  private static final Duration LONG = Duration.ofDays(1);
  private static final Duration MOMENT = Duration.ofMillis(2);

  @Parameter Kind kind;
  private Path file;
  private InPlaceSender sender;
  private InPlaceReceiver receiver;

  @BeforeEach
  void open(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    file = folder.resolve("queue");
    sender = (InPlaceSender) kind.sender(file, Kind.capacity(1 << 16));
    receiver = (InPlaceReceiver) kind.receiver(file, QueueOptions.defaults());
  }

  @AfterEach
  void close() {
    sender.close();
    receiver.close();
  }

  /** Starts a call, and returns once it waits for its turn, or has ended. */
  private static <T> Threads.Task<T> startWaiting(Callable<T> call) throws InterruptedException {
    Threads.Task<T> task = Threads.start(call);
    while (task.thread().getState() != Thread.State.TIMED_WAITING && !task.result().isDone()) {
      Thread.sleep(1);
    }
    return task;
  }

  private void sendByAnyRoute(int id) throws InterruptedException {
    byte[] bytes = message(id, 8 + id % 40);
    switch (id % 5) {
      case 0 -> sender.put(bytes);
      case 1 -> sender.put(ByteBuffer.wrap(bytes));
      case 2 -> {
        sender.claim(bytes.length, LONG).putBytes(0, bytes);
        sender.commit();
      }
      case 3 -> {
        while (sender.offerInPlace(1, bytes.length, (m, number) -> m.putBytes(0, bytes)) == 0) {
          Thread.sleep(1);
        }
      }
      default -> {
        while (!sender.offer(bytes)) {
          Thread.sleep(1);
        }
      }
    }
  }

  @Test
  void threadsThatShareBothHandlesPassEachMessageOnceAndWhole() throws Exception {
    int each = 40_000;
    int senders = 3;
    AtomicIntegerArray deliveries = new AtomicIntegerArray(senders * each);
    AtomicInteger received = new AtomicInteger();
    int[] lastHandled = {-1, -1, -1}; // plain, since handlers take turns
    InPlaceHandler handler =
        m -> {
          int id = idOf(m);
          assertTrue(id > lastHandled[id / each], "out of order");
          lastHandled[id / each] = id;
          deliveries.incrementAndGet(id);
          received.incrementAndGet();
        };
    Threads.race(
        senders + 3,
        role -> {
          for (int i = 0; role < senders && i < each; i++) {
            sendByAnyRoute(role * each + i);
          }
          while (role >= senders && received.get() < senders * each) {
            if (role > senders) {
              receiver.drainInPlace(handler, 50, MOMENT);
              continue;
            }
            byte[] polled = receiver.poll(MOMENT);
            if (polled != null) {
              deliveries.incrementAndGet(idOf(polled));
              received.incrementAndGet();
            }
          }
        });
    for (int id = 0; id < deliveries.length(); id++) {
      assertEquals(1, deliveries.get(id));
    }
    assertNull(receiver.poll());
  }

  /** The first claim is at the ring's edge, and the second is a lease's. */
  @Test
  void anOpenClaimKeepsOtherThreadsOutAndIsNotTheirsToEnd() throws Exception {
    for (int earlier : new int[] {0, 2}) {
      sender.close();
      sender = (InPlaceSender) kind.sender(file, QueueOptions.defaults());
      for (int i = 0; i < earlier; i++) {
        sender.offer(message(9, 8));
        receiver.poll();
      }
      Message claim = sender.claim(16);
      Threads.race(
          1,
          unused -> {
            sender.abort();
            assertThrows(IllegalStateException.class, sender::commit);
            assertFalse(sender.offer(message(7, 16), MOMENT));
            assertNull(sender.claim(16, Duration.ZERO));
          });
      Threads.Task<Boolean> other = startWaiting(() -> sender.offer(message(1, 16)));
      assertThrows(IllegalStateException.class, () -> sender.offer(message(7, 16)));
      claim.putBytes(0, message(0, 16));
      sender.commit();
      assertTrue(other.join());
      assertEquals(List.of(0, 1), List.of(idOf(receiver.poll()), idOf(receiver.poll())));
      assertNull(receiver.poll());
    }
  }

  @Test
  void aThreadThatHasLostTheBiasSendsAfterTheOther() throws Exception {
    for (int id = 0; id < 6; id++) {
      byte[] bytes = message(id, 16);
      assertTrue(id == 3 ? Threads.start(() -> sender.offer(bytes)).join() : sender.offer(bytes));
    }
    for (int id = 0; id < 6; id++) {
      assertEquals(id, idOf(receiver.poll()));
    }
  }

  @Test
  void theClaimOfAThreadThatHasEndedIsAborted() throws Exception {
    for (int earlier : new int[] {2, 0}) {
      Threads.Task<Message> claimer =
          Threads.start(
              () -> {
                for (int i = 0; i < earlier; i++) {
                  sender.offer(message(9, 8));
                  receiver.poll();
                }
                return sender.claim(16).putLong(0, -1);
              });
      Message abandoned = claimer.join();
      assertTrue(sender.offer(message(1, 16)));
      MessageTest.assertEnded(abandoned);
      assertEquals(1, idOf(receiver.poll()));
      assertNull(receiver.poll());
    }
  }

  @Test
  @Tag("slow")
  void aClaimThatIsLeftOpenIsReportedRatherThanWaitedForForEver() {
    sender.claim(8);
    Threads.Task<Boolean> other = Threads.start(() -> sender.offer(new byte[8]));
    String reason = assertThrows(IllegalStateException.class, other::join).getMessage();
    assertTrue(reason.contains(Thread.currentThread().getName()), reason);
  }

  @Test
  void aWaitForATurnEndsAtATimeoutAnInterruptOrAClose() throws Exception {
    sender.offer(message(0, 8));
    sender.offer(message(1, 8));
    Semaphore entered = new Semaphore(0);
    Semaphore mayReturn = new Semaphore(0);
    MessageHandler blocker =
        message -> {
          entered.release();
          mayReturn.acquireUninterruptibly();
        };
    Threads.Task<Integer> handler = Threads.start(() -> receiver.drain(blocker, 9));
    try {
      entered.acquire();
      assertNull(receiver.poll(MOMENT));
      Threads.Task<byte[]> interrupted = startWaiting(receiver::take);
      Threads.Task<byte[]> closed = startWaiting(receiver::poll);
      interrupted.thread().interrupt();
      assertThrows(InterruptedException.class, interrupted::join);
      receiver.close();
      assertThrows(IllegalStateException.class, closed::join);
    } finally {
      mayReturn.release(2);
    }
    assertEquals(1, handler.join());
  }

  @Test
  void aThreadThatSleepsKeepsNoOtherFromItsTurn() throws Exception {
    Threads.Task<byte[]> taker = Sleepers.start(receiver::take);
    assertNull(receiver.poll());
    sender.offer(message(1, 8));
    assertEquals(1, idOf(taker.join()));

    byte[] longest = new byte[sender.maxMessageLength()];
    assertTrue(sender.offer(longest));
    Threads.Task<Boolean> putter = Sleepers.start(() -> sender.offer(longest, LONG));
    assertTrue(sender.offer(new byte[8]));
    assertEquals(2, receiver.drain(message -> {}, 2));
    assertTrue(putter.join());
  }

  /** A ring's notification wakes one sleeper, so the others must not be asleep on it. */
  @Test
  void threadsThatWaitOnOneHandleQueueBehindOneSleeper() throws Exception {
    List<Threads.Task<byte[]>> takers = new ArrayList<>(List.of(Sleepers.start(receiver::take)));
    for (int i = 0; i < 2; i++) {
      Threads.Task<byte[]> taker = Threads.start(receiver::take);
      takers.add(taker);
      while (taker.thread().getState() != Thread.State.TIMED_WAITING) {
        if (Sleepers.isAsleep(taker.thread())) {
          fail("a second thread sleeps on the event count");
        }
        Thread.sleep(1);
      }
    }
    sender.offerInPlace(3, 8, (m, number) -> m.putBytes(0, message(number, 8)));
    int sum = 0;
    for (Threads.Task<byte[]> taker : takers) {
      sum += 1 << idOf(taker.join());
    }
    assertEquals(0b111, sum);
  }

  @Test
  void aBusyHandlesPlaceIsFreeWhenItsCloseReturns() throws Exception {
    for (int round = 0; round < 40; round++) {
      InPlaceSender out = sender;
      InPlaceReceiver in = receiver;
      Semaphore started = new Semaphore(0);
      List<Threads.Task<Object>> busy =
          List.of(
              Threads.start(() -> repeat(() -> out.offer(new byte[8000], LONG))),
              Threads.start(() -> repeat(() -> in.drain(message -> started.release(), 1, LONG))));
      started.acquire(10);
      if (round % 2 == 0) {
        out.close();
      } else {
        in.close();
      }
      assertEquals(1, Queues.stats(file).peers());
      close();
      sender = (InPlaceSender) kind.sender(file, QueueOptions.defaults());
      receiver = (InPlaceReceiver) kind.receiver(file, QueueOptions.defaults());
      busy.forEach(task -> assertThrows(IllegalStateException.class, task::join));
    }
  }

  private static Object repeat(Callable<?> call) throws Exception {
    while (true) {
      call.call();
    }
  }
}

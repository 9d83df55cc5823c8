package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.memory.Region;
import io.tandem.internal.messages.ClaimedMessage;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * No misuse of a view may crash the JVM. Under test, an address outside its mapping is an
 * AssertionError, which none of these catches.
 */
class MisuseTest {
  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  /** Uses both ends of a view, and returns whether it could read. */
  private static boolean poke(Message m) {
    try {
      int last = m.length() - 8;
      long word = m.getLong(last) + m.getLong(0) + m.toByteArray().length;
      try {
        m.attempt();
        m.sequence();
      } catch (UnsupportedOperationException beingSent) {
        m.putLong(last, word).putBytes(last - 24, new byte[32]);
      }
      return true;
    } catch (IllegalStateException | IndexOutOfBoundsException | ReadOnlyBufferException refused) {
      return false;
    }
  }

  /** A racing thread can find this pair, but seldom does. */
  @Test
  void oneMessagesOffsetWithAnothersLengthIsRefused() {
    Region region = Region.allocate(4096);
    ClaimedMessage view = new ClaimedMessage(region);
    view.show(4064, 32);
    assertTrue(poke(view));
    view.resize(2040);
    assertThrows(IllegalStateException.class, () -> view.putLong(2032, 1));
    assertThrows(IllegalStateException.class, () -> view.getBytes(2000, new byte[32]));
    assertThrows(IllegalStateException.class, view::address);
    region.close();
  }

  @ParameterizedTest
  @EnumSource
  void viewsThatLeakToAnotherThreadStayInsideTheirMappings(Kind kind) throws Exception {
    var leaked = new CopyOnWriteArraySet<Message>();
    AtomicBoolean isOver = new AtomicBoolean();
    Threads.Task<Object> thief =
        Threads.start(
            () -> {
              while (!isOver.get()) {
                leaked.forEach(MisuseTest::poke);
              }
              return null;
            });
    try {
      SplittableRandom random = new SplittableRandom(3);
      for (int round = 0; round < 4; round++) {
        Path file = folder.resolve("queue" + round);
        try (MessageSender out = kind.sender(file, Kind.capacity(4096));
            var in = (InPlaceReceiver) kind.receiver(file, QueueOptions.defaults())) {
          for (int i = 0; i < 5000; i++) {
            int length = random.nextBoolean() ? 8 : random.nextInt(2000);
            if (out instanceof InPlaceSender inPlace) {
              Message claim = inPlace.claim(length);
              if (claim == null) {
                break; // the queue is damaged, as below
              }
              leaked.add(claim);
              inPlace.commit();
            } else {
              out.offer(new byte[length]);
            }
            in.drainInPlace(leaked::add, 9);
          }
        } catch (UncheckedIOException corrupt) {
          // A late write through a leaked view may damage the queue, though never the process.
          assertTrue(kind != Kind.FIFO);
        }
      }
    } finally {
      isOver.set(true);
    }
    thief.join();
  }

  @ParameterizedTest
  @EnumSource
  void aViewAndItsBufferOutliveACloseAndACollection(Kind kind) throws IOException {
    Path file = folder.resolve("queue");
    List<Message> views = new ArrayList<>();
    List<ByteBuffer> buffers = new ArrayList<>();
    MessageSender out = kind.sender(file, Kind.capacity(1 << 16));
    InPlaceReceiver in = (InPlaceReceiver) kind.receiver(file, QueueOptions.defaults());
    out.offer(TestMessages.message(5, 40));
    InPlaceHandler closer =
        m -> {
          views.add(m);
          buffers.add(m.asByteBuffer());
          in.close();
          System.gc();
          assertEquals(5, TestMessages.idOf(m));
        };
    assertEquals(1, in.drainInPlace(closer, 9));
    if (out instanceof InPlaceSender inPlace) {
      views.add(inPlace.claim(40));
      buffers.add(views.get(1).asByteBuffer());
    }
    out.close();
    System.gc();
    views.forEach(MisuseTest::poke);
    views.clear();
    System.gc();
    for (ByteBuffer buffer : buffers) {
      assertEquals(0, buffer.clear().getLong(32));
    }
    assertEquals(0, Queues.stats(file).messages());
  }

  /** Only the view is reachable, so nothing else can keep its pages. */
  @ParameterizedTest
  @EnumSource(names = {"RING", "TOPIC"})
  void aClaimOutlivesASenderThatWasDropped(Kind kind) throws IOException {
    Message claim =
        ((InPlaceSender) kind.sender(folder.resolve("q"), Kind.capacity(4096))).claim(40);
    for (int round = 0; round < 2; round++) {
      System.gc();
      Ring.openSender(folder.resolve("other"), Kind.capacity(64)).close(); // runs the reaper
      assertTrue(poke(claim));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RING", "TOPIC"})
  void aCloseAndACollectionDuringEachInPlaceCallEndItWithAnException(Kind kind) throws Exception {
    for (int round = 0; round < 6; round++) {
      Path file = folder.resolve("queue" + round);
      InPlaceSender out = (InPlaceSender) kind.sender(file, Kind.capacity(4096));
      InPlaceReceiver in = (InPlaceReceiver) kind.receiver(file, QueueOptions.defaults());
      Threads.race(
          4,
          role -> {
            if (role < 3) {
              assertThrows(IllegalStateException.class, () -> useForever(role, out, in));
              return;
            }
            while (out.stats().received() < 500) {
              Thread.sleep(1);
            }
            out.close();
            in.close();
            System.gc();
          });
      Queues.check(file);
    }
  }

  private static void useForever(int role, InPlaceSender out, InPlaceReceiver in) {
    byte[] bytes = TestMessages.message(1, 40);
    while (true) {
      if (role == 0) {
        Message claim = out.claim(40);
        if (claim != null) {
          claim.putBytes(0, bytes);
          out.commit();
        }
      } else if (role == 1) {
        out.offerInPlace(3, 40, (m, number) -> m.putBytes(0, bytes));
      } else {
        in.drainInPlace(m -> assertEquals(1, TestMessages.idOf(m)), 9);
      }
    }
  }
}

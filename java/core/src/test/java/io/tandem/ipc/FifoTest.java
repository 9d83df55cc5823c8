package io.tandem.ipc;

import static io.tandem.ipc.Kind.capacity;
import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FifoTest {
  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  private Fifo open(long capacity) throws IOException {
    return Fifo.open(folder.resolve("fifo"), capacity(capacity));
  }

  @Test
  void aFifoCannotOverwrite() {
    QueueOptions options = QueueOptions.defaults().overwriting();
    assertThrows(IllegalArgumentException.class, () -> Fifo.open(folder.resolve("fifo"), options));
  }

  @Test
  void offerFirstJumpsTheQueue() throws Exception {
    try (Fifo fifo = open(4096)) {
      fifo.offer(message(3, 8));
      fifo.offerFirst(message(2, 100));
      fifo.offerFirst(ByteBuffer.wrap(message(1, 8)));
      fifo.offerFirst(message(0, 8), Duration.ZERO);
      assertEquals(4, fifo.size());
      for (int id = 0; id < 3; id++) {
        assertEquals(id, idOf(fifo.take()));
      }
      assertEquals(1, fifo.clear());
      assertNull(fifo.poll());
    }
  }

  @Test
  void theLongestMessageIsAtLeastAMebibyteWhereTheCapacityAllows() throws IOException {
    long[][] limits = {{100, 100}, {1 << 20, 1 << 20}, {4 << 20, 1 << 20}, {64 << 20, 8 << 20}};
    for (long[] limit : limits) {
      try (Fifo fifo = Fifo.open(folder.resolve("fifo" + limit[0]), capacity(limit[0]))) {
        assertEquals(limit[0], fifo.capacity());
        assertEquals(limit[1], fifo.maxMessageLength());
      }
    }
  }

  @Test
  void offerBatchSendsAsManyAsFitInOrder() throws IOException {
    byte[][] messages = new byte[3000][];
    Arrays.setAll(messages, id -> message(id, id % 500 == 7 ? 70_000 : 8 + id % 90));
    try (Fifo fifo = open(600_000)) {
      int sent = fifo.offerBatch(messages, 1, messages.length - 1);
      assertTrue(sent > 2000 && sent < 2999 && !fifo.offer(messages[sent + 1]));
      AtomicInteger next = new AtomicInteger(1);
      assertEquals(
          sent, fifo.drain(message -> assertEquals(next.getAndIncrement(), idOf(message)), 9999));

      ByteBuffer[] buffers = {
        ByteBuffer.wrap(messages[0]), ByteBuffer.wrap(messages[1]), ByteBuffer.allocate(600_001)
      };
      assertThrows(IllegalArgumentException.class, () -> fifo.offerBatch(buffers, 0, 3));
      assertEquals(0, fifo.size());
      assertEquals(2, fifo.offerBatch(buffers, 0, 2));
      assertEquals(0, buffers[1].remaining());
    }
  }

  @Test
  void aHandlerMayUseTheFifoThatItIsDraining() throws IOException {
    try (Fifo fifo = open(4096)) {
      fifo.offerBatch(new byte[][] {message(0, 8), message(1, 8), message(2, 8)}, 0, 3);
      List<Integer> ids = new ArrayList<>();
      fifo.drain(
          outer -> {
            fifo.drain(inner -> ids.add(idOf(inner)), 1);
            fifo.offer(message(3, 8));
            ids.add(idOf(outer));
          },
          2);
      assertEquals(List.of(2, 0, 3, 1), ids);
    }
  }

  @Test
  void competingReceiversGetEachMessageOnceAndEachSendersInOrder() throws Exception {
    int senders = 3;
    int each = 30_000;
    AtomicIntegerArray received = new AtomicIntegerArray(senders * each);
    AtomicInteger remaining = new AtomicInteger(senders * each);
    try (Fifo shared = open(16_384)) {
      Threads.race(
          2 * senders,
          number -> {
            for (int id = number * each; number < senders && id < (number + 1) * each; id++) {
              shared.put(message(id, id % 100 == 0 ? 3000 : 32));
            }
            int[] leastNext = new int[senders];
            MessageHandler handler =
                message -> {
                  int id = idOf(message);
                  assertTrue(id >= leastNext[id / each]);
                  leastNext[id / each] = id + 1;
                  assertEquals(1, received.incrementAndGet(id));
                  remaining.decrementAndGet();
                };
            while (number >= senders && remaining.get() > 0) {
              byte[] polled = shared.poll();
              if (polled != null) {
                handler.onMessage(ByteBuffer.wrap(polled));
              }
              shared.drain(handler, 7, Duration.ofMillis(5));
            }
          });
      assertEquals(0, shared.size());
    }
    Queues.check(folder.resolve("fifo"));
  }

  @Test
  void moreThreadsThanJournalSlotsNeverGetAFalseFullOrEmpty() throws Exception {
    try (Fifo fifo = open(1 << 20)) {
      Threads.race(
          300,
          number -> {
            for (int i = 0; i < 500; i++) {
              assertTrue(fifo.offer(message(number, 32)));
              assertTrue(idOf(fifo.poll()) < 300);
            }
          });
    }
  }

  @Test
  void thirtyTwoFifosWorkAtOnce() throws Exception {
    Threads.race(
        64,
        number -> {
          try (Fifo fifo = Fifo.open(folder.resolve("fifo" + number / 2), capacity(8192))) {
            for (int id = number / 2 * 1000; id < (number / 2 + 1) * 1000; id++) {
              if (number % 2 == 0) {
                fifo.put(message(id, 100));
              } else {
                assertEquals(id, idOf(fifo.take()));
              }
            }
          }
        });
  }

  @Test
  @Tag("slow")
  void aFifoOfFiveGibibytesFillsAndEmpties() throws IOException {
    int length = (1 << 20) - 32;
    ByteBuffer bytes = ByteBuffer.allocate(length);
    try (Fifo fifo = open(5L << 30)) {
      int count = 0;
      while (fifo.offer(bytes.clear().putInt(0, count).putInt(length - 4, count))) {
        count++;
      }
      assertEquals(5 << 10, count);
      assertEquals(5L << 30, fifo.stats().bytes());
      Queues.check(folder.resolve("fifo"));
      AtomicInteger next = new AtomicInteger();
      fifo.drain(
          message -> {
            assertEquals(next.get(), message.getInt(message.position()));
            assertEquals(next.getAndIncrement(), message.getInt(message.limit() - 4));
          },
          Integer.MAX_VALUE);
      assertEquals(count, next.get());
    }
  }
}

package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;

/** Makes random calls on a ring of records, and predicts each answer to the byte. */
final class RingModel {
  private record Sent(ByteBuffer bytes, long end) {}

  private final InPlaceSender sender;
  private final InPlaceReceiver receiver;
  private final int capacity;
  private final SplittableRandom random;
  private final Queue<Sent> waiting = new ArrayDeque<>();

  // In bytes since the ring was made.
  private long head;
  private long tail;

  private long sent;
  private int usualLength;

  /** The address of the ring, as the first claim implies it. */
  private long base;

  RingModel(InPlaceSender sender, InPlaceReceiver receiver, int capacity, long position) {
    this.sender = sender;
    this.receiver = receiver;
    this.capacity = capacity;
    random = new SplittableRandom(capacity);
    head = position;
    tail = position;
  }

  /** Returns how many messages it sent. */
  long compare(int steps, Path file) throws IOException {
    int sendsInTen = 0;
    for (int step = 0; step < steps; step++) {
      if (step % 200 == 0) {
        sendsInTen = 3 + random.nextInt(8); // so that it spends time both full and empty
        QueueStats stats = Queues.stats(file);
        assertEquals(waiting.size(), stats.messages());
        assertEquals(tail - head, stats.bytes());
        Queues.check(file);
      }
      if (random.nextInt(10) < sendsInTen) {
        send(nextLength());
      } else {
        receive(1 + random.nextInt(1 << random.nextInt(13)));
      }
    }
    return sent;
  }

  /** Runs of one length matter, since the loops treat them specially. */
  private int nextLength() {
    int longest = sender.maxMessageLength();
    if (random.nextInt(3) == 0) {
      usualLength = random.nextInt(1 + Math.min(longest, 40));
    }
    return switch (random.nextInt(100)) {
      case 0 -> longest;
      case 1, 2, 3 -> random.nextInt(1 + longest);
      default -> usualLength;
    };
  }

  private void send(int length) {
    byte[] bytes = randomBytes(length);
    long start = startAfter(tail, length);
    boolean fits = start + sizeOf(length) - head <= capacity;
    switch (random.nextInt(6)) {
      case 0 -> assertEquals(fits, sender.offer(bytes));
      case 1 -> assertEquals(fits, sender.offer(ByteBuffer.wrap(bytes)));
      case 2, 3, 4 -> {
        Message claim = sender.claim(length);
        assertEquals(fits, claim != null);
        if (fits) {
          long offset = start % capacity + 8;
          base = base == 0 ? claim.address() - offset : base;
          assertEquals(0, base % 64);
          assertEquals(offset, claim.address() - base);
          claim.putBytes(0, bytes);
          endClaim(start, bytes);
        }
        return;
      }
      default -> {
        sendBatch(random.nextInt(1 << random.nextInt(10)), length);
        return;
      }
    }
    if (fits) {
      append(start, bytes, length);
    }
  }

  private void endClaim(long start, byte[] bytes) {
    if (random.nextInt(4) == 0) {
      sender.abort();
    } else {
      int length = random.nextBoolean() ? bytes.length : random.nextInt(1 + bytes.length);
      if (length == bytes.length) {
        sender.commit();
      } else {
        sender.commit(length);
      }
      append(start, bytes, length);
    }
  }

  private void sendBatch(int count, int length) {
    List<byte[]> batch = new ArrayList<>();
    while (batch.size() < count && startAfter(tail, length) + sizeOf(length) - head <= capacity) {
      byte[] bytes = randomBytes(length);
      batch.add(bytes);
      append(startAfter(tail, length), bytes, length);
    }
    assertEquals(
        batch.size(),
        sender.offerInPlace(
            count, length, (message, number) -> message.putBytes(0, batch.get(number))));
  }

  private void receive(int limit) {
    int count = Math.min(limit, waiting.size());
    switch (random.nextInt(4)) {
      case 0 -> assertArrayEquals(count == 0 ? null : removeAsArray(), receiver.poll());
      case 1 -> assertEquals(count, receiver.drain(got -> assertEquals(remove(), got), limit));
      case 2 -> assertEquals(count, receiver.drainInPlace(this::check, limit));
      default -> {
        if (count > 0) {
          throwWithOnly(waiting.size() - random.nextInt(count), limit);
        }
      }
    }
  }

  private void throwWithOnly(int left, int limit) {
    InPlaceHandler handler =
        message -> {
          if (waiting.size() == left) {
            throw new ArithmeticException();
          }
          check(message);
        };
    assertThrows(ArithmeticException.class, () -> receiver.drainInPlace(handler, limit));
  }

  private void check(Message message) {
    assertEquals(remove(), ByteBuffer.wrap(message.toByteArray()));
  }

  private void append(long start, byte[] bytes, int length) {
    tail = start + sizeOf(length);
    waiting.add(new Sent(ByteBuffer.wrap(bytes, 0, length), tail));
    sent++;
  }

  private ByteBuffer remove() {
    Sent first = waiting.remove();
    head = first.end();
    return first.bytes();
  }

  private byte[] removeAsArray() {
    ByteBuffer first = remove();
    byte[] bytes = new byte[first.remaining()];
    first.get(bytes);
    return bytes;
  }

  private long startAfter(long position, int length) {
    long toEnd = capacity - position % capacity;
    return sizeOf(length) > toEnd ? position + toEnd : position;
  }

  private static int sizeOf(int length) {
    return 8 + (length + 7) / 8 * 8;
  }

  private byte[] randomBytes(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }
}

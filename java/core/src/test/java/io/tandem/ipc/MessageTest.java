package io.tandem.ipc;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ObjIntConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The view itself, which is the same for every kind of queue. */
class MessageTest {
  private record Access(int bytes, boolean writes, ObjIntConsumer<Message> at) {}

  private static final List<Access> ACCESSES =
      List.of(
          new Access(1, false, Message::getByte),
          new Access(2, false, Message::getShort),
          new Access(4, false, Message::getInt),
          new Access(8, false, Message::getLong),
          new Access(5, false, (m, index) -> m.getBytes(index, new byte[5])),
          new Access(17, false, (m, index) -> m.getBytes(index, new byte[17])),
          new Access(5, false, (m, index) -> m.getBytes(index, ByteBuffer.allocate(5))),
          new Access(5, false, (m, index) -> m.getUtf8(index, 5)),
          new Access(1, true, (m, index) -> m.putByte(index, (byte) 0)),
          new Access(2, true, (m, index) -> m.putShort(index, (short) 0)),
          new Access(4, true, (m, index) -> m.putInt(index, 0)),
          new Access(8, true, (m, index) -> m.putLong(index, 0)),
          new Access(5, true, (m, index) -> m.putBytes(index, new byte[5])),
          new Access(17, true, (m, index) -> m.putBytes(index, new byte[17])),
          new Access(5, true, (m, index) -> m.putBytes(index, ByteBuffer.allocate(5))),
          new Access(2, true, (m, index) -> m.putUtf8(index, "\0\0")));

  private Path file;
  private TopicSender out;
  private TopicReceiver in;

  @BeforeEach
  void open(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    file = folder.resolve("topic");
    out = Topic.openSender(file, Kind.capacity(4096));
    in = Topic.openReceiver(file, "group");
  }

  @AfterEach
  void close() {
    out.close();
    in.close();
  }

  @Test
  void everyTypeHasTheBytesThatABufferWouldGiveIt() {
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 0; round < 100; round++) {
      long v = random.nextLong();
      int i = random.nextInt(8);
      ByteBuffer expected = ByteBuffer.allocate(i + 58).position(i);
      for (var order : List.of(BIG_ENDIAN, LITTLE_ENDIAN)) {
        expected.order(order).putShort((short) v).putChar((char) v).putInt((int) v).putLong(v);
        expected.putFloat((float) v).putDouble((double) v);
      }
      expected.put((byte) v).put((byte) (v & 1));

      Message m = out.claim(i + 58).putBytes(0, new byte[i]);
      m.putShort(i, (short) v).putChar(i + 2, (char) v).putInt(i + 4, (int) v).putLong(i + 8, v);
      m.putFloat(i + 16, (float) v).putDouble(i + 20, (double) v);
      m.putShortLE(i + 28, (short) v).putCharLE(i + 30, (char) v).putIntLE(i + 32, (int) v);
      m.putLongLE(i + 36, v).putFloatLE(i + 44, (float) v).putDoubleLE(i + 48, (double) v);
      m.putByte(i + 56, (byte) v).putBoolean(i + 57, (v & 1) != 0);
      out.commit();

      List<Object> values = List.of((short) v, (char) v, (int) v, v, (float) v, (double) v);
      InPlaceHandler check =
          r -> {
            assertArrayEquals(expected.array(), r.toByteArray());
            assertEquals(
                values,
                List.<Object>of(
                    r.getShort(i),
                    r.getChar(i + 2),
                    r.getInt(i + 4),
                    r.getLong(i + 8),
                    r.getFloat(i + 16),
                    r.getDouble(i + 20)));
            assertEquals(
                values,
                List.<Object>of(
                    r.getShortLE(i + 28),
                    r.getCharLE(i + 30),
                    r.getIntLE(i + 32),
                    r.getLongLE(i + 36),
                    r.getFloatLE(i + 44),
                    r.getDoubleLE(i + 48)));
            assertEquals((byte) v, r.getByte(i + 56));
            assertEquals((v & 1) != 0, r.getBoolean(i + 57));
          };
      assertEquals(1, in.drainInPlace(check, 9));
    }
  }

  @Test
  void whatIsWrittenInPlaceReadsTheSameThroughADrain() {
    out.claim(8).putLong(0, 42);
    out.commit();
    assertEquals(1, in.drain(message -> assertEquals(42, message.getLong()), 9));
  }

  @Test
  void aCopyOfAnyLengthTouchesOnlyItsOwnBytes() {
    byte[] source = new byte[80];
    new SplittableRandom(2).nextBytes(source);
    Message m = out.claim(80);
    for (int count = 0; count <= 70; count++) {
      byte[] expected = new byte[80];
      System.arraycopy(source, 3, expected, 5, count);
      assertArrayEquals(
          expected, m.putBytes(0, new byte[80]).putBytes(5, source, 3, count).toByteArray());
      ByteBuffer buffer = ByteBuffer.wrap(source, 3, count);
      assertArrayEquals(expected, m.putBytes(0, new byte[80]).putBytes(5, buffer).toByteArray());
      assertFalse(buffer.hasRemaining());

      byte[] target = new byte[80];
      m.putBytes(0, source).getBytes(3, target, 5, count);
      assertArrayEquals(expected, target);
      buffer = ByteBuffer.allocate(80).limit(5 + count).position(5);
      m.getBytes(3, buffer);
      assertArrayEquals(expected, buffer.array());
      assertFalse(buffer.hasRemaining());
    }
    assertThrows(IndexOutOfBoundsException.class, () -> m.putBytes(0, source, 60, 21));
    assertThrows(IndexOutOfBoundsException.class, () -> m.getBytes(0, source, -1, 20));
  }

  @Test
  void textStaysText() {
    String text = "naïve 日本 \uD83D\uDE00";
    int bytes = text.getBytes(UTF_8).length;
    Message m = out.claim(64);
    assertEquals(bytes, m.putUtf8(3, text));
    assertEquals(text, m.getUtf8(3, bytes));
    assertThrows(IllegalArgumentException.class, () -> m.getUtf8(3, bytes - 1));
    assertThrows(IllegalArgumentException.class, () -> m.putUtf8(0, "\uD83D"));
    assertThrows(IndexOutOfBoundsException.class, () -> m.getUtf8(0, Integer.MAX_VALUE));
    assertThrows(IndexOutOfBoundsException.class, () -> m.getUtf8(0, -1));
  }

  private static void assertOutsideIsRefused(Message m, Access access) {
    int last = m.length() - access.bytes();
    for (int index :
        new int[] {-1, -8, last + 1, m.length(), Integer.MAX_VALUE, Integer.MIN_VALUE}) {
      assertThrows(IndexOutOfBoundsException.class, () -> access.at().accept(m, index));
    }
    if (last >= 0) {
      access.at().accept(m, last);
    }
  }

  @Test
  void anAccessOutsideTheMessageThrowsAndReachesNoOther() {
    byte[] earlier = "an earlier message".getBytes(UTF_8);
    for (int length = 0; length < 24; length++) {
      out.offer(earlier);
      Message claim = out.claim(length).putBytes(0, new byte[length]);
      ACCESSES.forEach(access -> assertOutsideIsRefused(claim, access));
      out.commit();
      assertArrayEquals(earlier, in.poll());
      InPlaceHandler reader =
          m ->
              ACCESSES.stream().filter(a -> !a.writes()).forEach(a -> assertOutsideIsRefused(m, a));
      assertEquals(1, in.drainInPlace(reader, 9));
    }
  }

  @Test
  void aReceivedMessageIsReadOnly() {
    out.offer(new byte[32]);
    InPlaceHandler writer =
        m -> {
          for (Access access : ACCESSES.stream().filter(Access::writes).toList()) {
            assertThrows(ReadOnlyBufferException.class, () -> access.at().accept(m, 0));
          }
          assertTrue(m.asByteBuffer().isReadOnly());
        };
    assertEquals(1, in.drainInPlace(writer, 9));
  }

  static void assertEnded(Message m) {
    for (Access access : ACCESSES) {
      assertThrows(IllegalStateException.class, () -> access.at().accept(m, 0));
    }
    assertThrows(IllegalStateException.class, m::length);
    assertThrows(IllegalStateException.class, m::address);
    assertThrows(IllegalStateException.class, m::attempt);
    assertThrows(IllegalStateException.class, m::sender);
    assertThrows(IllegalStateException.class, m::sequence);
    assertThrows(IllegalStateException.class, m::asByteBuffer);
  }

  /** It goes round the ring, since a claim at an edge has another view than a plain one. */
  @Test
  void aViewAndItsBuffersEndWithItsClaimOrItsWriter() {
    for (int round = 0; round < 300; round++) {
      List<Message> views = new ArrayList<>();
      List<ByteBuffer> buffers = new ArrayList<>();
      InPlaceWriter keeper =
          (m, number) -> {
            buffers.forEach(earlier -> assertEquals(0, earlier.limit()));
            views.add(m);
            buffers.addAll(List.of(m.asByteBuffer(), m.asByteBuffer()));
          };
      if (round % 4 == 0) {
        out.offerInPlace(2, 32, keeper);
      } else {
        keeper.write(out.claim(32), 0);
        List.<Runnable>of(out::commit, out::abort, () -> out.commit(8)).get(round % 4 - 1).run();
      }
      assertEnded(views.get(0));
      buffers.forEach(buffer -> assertEquals(0, buffer.limit()));
      in.drainInPlace(m -> {}, 9);
    }
  }

  @Test
  void theBufferAndTheAddressAreOfExactlyTheMessage() throws IOException {
    out.offer(new byte[5]);
    Message m = out.claim(13);
    ByteBuffer buffer = m.asByteBuffer();
    assertEquals(List.of(0, 13, 13), List.of(buffer.position(), buffer.limit(), buffer.capacity()));
    buffer.putLong(5, 42);
    assertEquals(42, m.getLong(5));
    try (NativeMemory same = NativeMemory.wrap(buffer)) {
      assertEquals(same.address(), m.address());
    }
    assertEquals(0, m.address() % 8);
    assertThrows(UnsupportedOperationException.class, m::attempt);
    out.abort();
    assertEquals(5, in.poll().length);
    assertNull(in.poll());
  }

  @Test
  void aGroupAndAWatcherAreToldEachMessagesSenderAndSequence() throws IOException {
    try (TopicSender second = Topic.openSender(file);
        TopicReceiver watcher = Topic.openWatcher(file)) {
      List<TopicSender> senders = List.of(out, second);
      long[] sent = new long[2];
      for (int round = 0; round < 200; round++) {
        for (int sender : new int[] {0, 1, 1}) {
          senders.get(sender).claim(16 + round % 50).putLong(0, sender).putLong(8, sent[sender]++);
          senders.get(sender).commit();
        }
        for (TopicReceiver receiver : Arrays.asList(in, watcher)) {
          InPlaceHandler check =
              m -> {
                assertEquals(m.getLong(0), m.sender());
                assertEquals(m.getLong(8), m.sequence());
              };
          assertEquals(3, receiver.drainInPlace(check, 9));
        }
      }
    }
  }
}

package io.tandem.atomic;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.ReadOnlyBufferException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plain numbers, copies, fills and views, compared with a buffer on the heap. */
class PlainAccessTest {
  private static final int BYTES = 48;
  private static final long GIB = 1L << 30;

  @Test
  void everyAccessMatchesABufferAtAnyAlignment() {
    try (NativeMemory memory = NativeMemory.allocate(BYTES)) {
      compareWithBuffer(memory);
    }
    compareWithBuffer(NativeMemory.wrap(ByteBuffer.allocateDirect(BYTES + 3).position(3)));
  }

  @Test
  void accessesMayStraddleAGibibyte() {
    try (NativeMemory large = NativeMemory.allocate(GIB + BYTES)) {
      NativeMemory across = large.slice(GIB - BYTES / 2, BYTES);
      compareWithBuffer(across);
      across.asByteBuffer().putLong(BYTES / 2 - 3, 0x0102_0304_0506_0708L);
      assertEquals(0x0102_0304_0506_0708L, large.getLongUnaligned(GIB - 3));
    }
  }

  /** The memory has {@link #BYTES} zeros. */
  private static void compareWithBuffer(NativeMemory memory) {
    ByteBuffer model = ByteBuffer.allocate(BYTES).order(ByteOrder.nativeOrder());
    Random random = new Random(1);
    for (int step = 0; step < 3000; step++) {
      int at = random.nextInt(BYTES - 7);
      int length = random.nextInt(BYTES - at + 1);
      long value = random.nextLong();
      byte[] bytes = new byte[length + 2];
      random.nextBytes(bytes);
      switch (random.nextInt(9)) {
        case 0 -> memory.setByte(at, model.put(at, (byte) value).get(at));
        case 1 -> memory.setShort(at, model.putShort(at, (short) value).getShort(at));
        case 2 -> memory.setIntUnaligned(at, model.putInt(at, (int) value).getInt(at));
        case 3 -> memory.setLongUnaligned(at, model.putLong(at, value).getLong(at));
        case 4 -> memory.setFloat(at, model.putFloat(at, (float) value).getFloat(at));
        case 5 -> memory.setDouble(at, model.putDouble(at, (double) value).getDouble(at));
        case 6 -> {
          memory.fill(at, length, (byte) value);
          Arrays.fill(model.array(), at, at + length, (byte) value);
        }
        case 7 -> {
          memory.setBytes(at, bytes, 1, length);
          model.put(at, bytes, 1, length);
        }
        default -> {
          ByteBuffer source = ByteBuffer.wrap(bytes, 1, length).asReadOnlyBuffer();
          memory.setBytes(at, source);
          assertFalse(source.hasRemaining());
          model.put(at, bytes, 1, length);
        }
      }
      assertReadsMatch(model, memory, random.nextInt(BYTES - 7));
    }
  }

  private static void assertReadsMatch(ByteBuffer model, NativeMemory memory, int at) {
    assertEquals(model.get(at), memory.getByte(at));
    assertEquals(model.getShort(at), memory.getShort(at));
    assertEquals(model.getInt(at), memory.getIntUnaligned(at));
    assertEquals(model.getLong(at), memory.getLongUnaligned(at));
    assertEquals(model.getFloat(at), memory.getFloat(at));
    assertEquals(model.getDouble(at), memory.getDouble(at));
    byte[] bytes = new byte[BYTES];
    memory.getBytes(0, bytes, 0, at);
    memory.getBytes(at, bytes, at, BYTES - at);
    assertEquals(model, ByteBuffer.wrap(bytes));
    ByteBuffer target = ByteBuffer.allocate(BYTES).position(at);
    memory.getBytes(at, target);
    assertEquals(model.slice(at, BYTES - at), target.flip().position(at));
  }

  @Test
  void aCopyMayOverlapItsSource() {
    byte[] bytes = new byte[3 << 20];
    new Random(2).nextBytes(bytes);
    try (NativeMemory large = NativeMemory.allocate(GIB + bytes.length)) {
      for (long start : new long[] {0, GIB - 100}) {
        NativeMemory memory = large.slice(start, bytes.length + 1);
        memory.setBytes(0, bytes);
        memory.setBytes(1, memory.slice(0, bytes.length).asByteBuffer());
        assertEquals(ByteBuffer.wrap(bytes), memory.asByteBuffer().position(1));
        memory.getBytes(1, memory.slice(0, bytes.length).asByteBuffer());
        assertEquals(ByteBuffer.wrap(bytes), memory.asByteBuffer().limit(bytes.length));
      }
    }
  }

  @Test
  void badRangesAndClosedMemoryAreRefused() {
    NativeMemory whole = NativeMemory.allocate(64);
    NativeMemory memory = whole.slice(16, 8);
    List<LongConsumer> callsOfEightBytes =
        List.of(
            at -> memory.setByte(at < 0 ? at : at + 7, (byte) 1),
            at -> memory.setShort(at < 0 ? at : at + 6, (short) 1),
            at -> memory.setFloat(at < 0 ? at : at + 4, 1),
            at -> memory.setDouble(at, 1),
            memory::getDouble,
            at -> memory.getBytes(at, new byte[8]),
            at -> memory.setBytes(at, new byte[8]),
            at -> memory.getBytes(at, ByteBuffer.allocate(8)),
            at -> memory.setBytes(at, ByteBuffer.allocate(8)),
            at -> memory.fill(at, 8, (byte) 1),
            at -> memory.slice(at, 8));
    for (LongConsumer call : callsOfEightBytes) {
      for (long at : new long[] {-1, 1, Long.MAX_VALUE - 7, Long.MIN_VALUE}) {
        assertThrows(IndexOutOfBoundsException.class, () -> call.accept(at));
      }
    }
    assertThrows(IndexOutOfBoundsException.class, () -> memory.slice(0, -1));
    assertThrows(IndexOutOfBoundsException.class, () -> memory.fill(1, Long.MAX_VALUE, (byte) 1));
    assertThrows(IndexOutOfBoundsException.class, () -> memory.setBytes(0, new byte[] {1}, 0, 2));
    assertThrows(
        ReadOnlyBufferException.class,
        () -> memory.getBytes(0, ByteBuffer.allocate(8).asReadOnlyBuffer()));
    assertEquals(ByteBuffer.allocate(64), whole.asByteBuffer());
    memory.close();
    for (LongConsumer call : callsOfEightBytes) {
      assertThrows(IllegalStateException.class, () -> call.accept(0));
    }
    assertThrows(IllegalStateException.class, whole::address);
    assertThrows(IllegalStateException.class, whole::asByteBuffer);
  }

  @Test
  void anEmptyRangeAtTheVeryEndIsAccepted() {
    try (NativeMemory memory = NativeMemory.allocate(GIB)) {
      memory.fill(GIB, 0, (byte) 1);
      memory.setBytes(GIB, new byte[0]);
      memory.setBytes(GIB, ByteBuffer.allocate(0));
      memory.getBytes(GIB, ByteBuffer.allocate(0));
      assertEquals(0, memory.slice(GIB, 0).asByteBuffer().capacity());
    }
  }

  @Test
  void aViewOutlivesItsMemory() {
    NativeMemory memory = NativeMemory.allocate(GIB + 64);
    List<ByteBuffer> views =
        List.of(memory.slice(0, 64).asByteBuffer(), memory.asByteBuffer().slice(0, 64));
    memory.close();
    memory = null;
    System.gc();
    NativeMemory.allocate(8).close(); // frees whatever is unreachable
    for (ByteBuffer view : views) {
      assertEquals(7, view.putLong(8, 7).getLong(8));
    }
  }

  @Test
  void aFileIsMappedAtTheSizeThatItHas(@TempDir Path folder) throws IOException {
    mapAtExistingSize(folder);
  }

  private static void mapAtExistingSize(Path folder) throws IOException {
    Path file = folder.resolve("file");
    assertThrows(NoSuchFileException.class, () -> NativeMemory.map(file));
    assertThrows(IOException.class, () -> NativeMemory.map(folder));
    Files.createFile(file);
    String message = assertThrows(IOException.class, () -> NativeMemory.map(file)).getMessage();
    assertTrue(message.contains(file + ": cannot map an empty file"), message);
    Files.writeString(file, "tandem");
    try (NativeMemory memory = NativeMemory.map(file)) {
      assertEquals(6, memory.size());
      memory.setByte(0, (byte) 'T');
    }
    assertEquals("Tandem", Files.readString(file));
  }

  @Test
  @Tag("processes")
  void allButTheAddressWorksWithoutTheLibrary(@TempDir Path folder) throws Exception {
    assertEquals(
        "done",
        Child.run(Child.java(NoLibrary.class, "-Dtandem.library=/no/such", "-Dfolder=" + folder)));
  }

  static final class NoLibrary {
    private NoLibrary() {}

    public static void main(String[] args) throws Exception {
      Path folder = Path.of(System.getProperty("folder"));
      mapAtExistingSize(folder);
      Path sparse = folder.resolve("sparse");
      try (RandomAccessFile file = new RandomAccessFile(sparse.toFile(), "rw")) {
        file.setLength(GIB + BYTES);
      }
      NativeMemory across = NativeMemory.map(sparse).slice(GIB - BYTES / 2, BYTES);
      compareWithBuffer(across);
      assertThrows(UnsupportedOperationException.class, across::asByteBuffer);
      assertThrows(UnsupportedOperationException.class, across::address);
      assertFalse(Binding.FFM.isSupported());

      NativeMemory memory = NativeMemory.allocate(8);
      assertFalse(memory.awaitChange(4, 0, Duration.ofMillis(1)));
      var waiter = Threads.start(() -> memory.awaitChange(4, 0, Duration.ofSeconds(20)));
      memory.getAndBitwiseOrInt(4, 3);
      memory.wakeAll(4);
      assertTrue(waiter.join());
      assertEquals(3, memory.asByteBuffer().getInt(4));
      System.out.println("done");
    }
  }
}

package io.tandem.atomic;

import static io.tandem.atomic.MemoryOrder.ACQUIRE;
import static io.tandem.atomic.MemoryOrder.ACQ_REL;
import static io.tandem.atomic.MemoryOrder.RELEASE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.jni.NativeAtomics;
import io.tandem.testing.Threads;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** What every binding promises. */
@ParameterizedClass
@MethodSource("bindings")
class BindingContractTest {
  private static final int THREADS = 4;
  private static final int ROUNDS = 20_000;
  private static final boolean IS_32_BIT = "32".equals(System.getProperty("sun.arch.data.model"));

  private record Operation(int bytes, BiConsumer<NativeMemory, Long> call) {}

  private final Binding binding;
  private final NativeMemory memory;
  private final boolean has128;

  BindingContractTest(Binding binding) {
    this.binding = binding;
    memory = NativeMemory.allocate(64).withBinding(binding);
    has128 = Cpu.hasAtomic128() && binding != Binding.VAR_HANDLE;
  }

  static List<Binding> bindings() {
    return IS_32_BIT
        ? List.of(Binding.FASTEST, Binding.VAR_HANDLE, Binding.JNI)
        : Stream.of(Binding.values())
            .filter(binding -> binding != Binding.FFM || Runtime.version().feature() >= 22)
            .toList();
  }

  @AfterEach
  void close() {
    memory.close();
  }

  private List<Operation> everyOperation() {
    List<Operation> all = new ArrayList<>();
    all.add(new Operation(4, NativeMemory::getInt));
    all.add(new Operation(4, (m, offset) -> m.setInt(offset, 1)));
    all.add(new Operation(4, (m, offset) -> m.getAndSetInt(offset, 1)));
    all.add(new Operation(4, (m, offset) -> m.getAndAddInt(offset, 1)));
    all.add(new Operation(4, (m, offset) -> m.compareAndSetInt(offset, 0, 1)));
    all.add(new Operation(8, NativeMemory::getLong));
    all.add(new Operation(8, (m, offset) -> m.setLong(offset, 1)));
    all.add(new Operation(8, (m, offset) -> m.getAndSetLong(offset, 1)));
    all.add(new Operation(8, (m, offset) -> m.getAndAddLong(offset, 1)));
    all.add(new Operation(8, (m, offset) -> m.compareAndSetLong(offset, 0, 1)));
    all.add(new Operation(4, (m, offset) -> m.getAndBitwiseAndInt(offset, 1)));
    all.add(new Operation(4, (m, offset) -> m.getAndBitwiseOrInt(offset, 1)));
    all.add(new Operation(4, (m, offset) -> m.getAndBitwiseXorInt(offset, 1)));
    all.add(new Operation(8, (m, offset) -> m.getAndBitwiseAndLong(offset, 1)));
    all.add(new Operation(8, (m, offset) -> m.getAndBitwiseOrLong(offset, 1)));
    all.add(new Operation(8, (m, offset) -> m.getAndBitwiseXorLong(offset, 1)));
    all.add(new Operation(4, NativeMemory::wakeOne));
    all.add(new Operation(4, NativeMemory::wakeAll));
    all.add(new Operation(4, (m, offset) -> assertTrue(differsFromMinusOne(m, offset))));
    if (has128) {
      all.add(new Operation(16, (m, offset) -> m.get128(offset, new long[2])));
      all.add(new Operation(16, (m, offset) -> m.set128(offset, 1, 1)));
      all.add(new Operation(16, (m, offset) -> m.compareAndSet128(offset, 0, 0, 1, 1)));
      all.add(new Operation(16, (m, offset) -> m.compareAndExchange128(offset, new long[2], 1, 1)));
    }
    return all;
  }

  private static boolean differsFromMinusOne(NativeMemory memory, long offset) {
    try {
      return memory.awaitChange(offset, -1, Duration.ZERO);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void intOperationsTouchOnlyTheirWordInEveryOrder() {
    for (MemoryOrder order : MemoryOrder.values()) {
      memory.setInt(4, -7, order == ACQUIRE || order == ACQ_REL ? RELEASE : order);
      assertEquals(-7, memory.getInt(4, order == RELEASE || order == ACQ_REL ? ACQUIRE : order));
      assertEquals(-7, memory.getAndSetInt(4, -1, order));
      assertEquals(-1, memory.getAndAddInt(4, 6, order));
      assertFalse(memory.compareAndSetInt(4, 4, 9, order));
      assertTrue(memory.compareAndSetInt(4, 5, Integer.MIN_VALUE, order));
      assertEquals(Integer.MIN_VALUE, memory.compareAndExchangeInt(4, 0, 3, order));
      assertEquals(Integer.MIN_VALUE, memory.compareAndExchangeInt(4, Integer.MIN_VALUE, 3, order));
      memory.fence(order);
      assertEquals(List.of(0, 3, 0), List.of(memory.getInt(0), memory.getInt(4), memory.getInt(8)));
    }
  }

  @Test
  void longOperationsUseBothHalvesInEveryOrder() {
    long high = 1L << 40;
    for (MemoryOrder order : MemoryOrder.values()) {
      memory.setLong(8, high + 1, order == ACQUIRE || order == ACQ_REL ? RELEASE : order);
      assertEquals(
          high + 1, memory.getLong(8, order == RELEASE || order == ACQ_REL ? ACQUIRE : order));
      assertEquals(high + 1, memory.getAndSetLong(8, -1, order));
      assertEquals(-1, memory.getAndAddLong(8, high + 1, order));
      assertFalse(memory.compareAndSetLong(8, 0, 9, order));
      assertTrue(memory.compareAndSetLong(8, high, Long.MIN_VALUE, order));
      assertEquals(Long.MIN_VALUE, memory.compareAndExchangeLong(8, 0, 3, order));
      assertEquals(Long.MIN_VALUE, memory.compareAndExchangeLong(8, Long.MIN_VALUE, 3, order));
      assertEquals(
          List.of(0L, 3L, 0L), List.of(memory.getLong(0), memory.getLong(8), memory.getLong(16)));
    }
  }

  @Test
  void wideOperationsCompareBothLongsOrAreRefusedByName() {
    if (!has128) {
      String message =
          assertThrows(UnsupportedOperationException.class, () -> memory.set128(0, 1, 2))
              .getMessage();
      assertTrue(
          message.contains(binding == Binding.VAR_HANDLE ? "VAR_HANDLE" : "this CPU has no"),
          message);
      return;
    }
    for (MemoryOrder order : MemoryOrder.values()) {
      memory.set128(16, 1, -2, order == ACQUIRE || order == ACQ_REL ? RELEASE : order);
      assertEquals(List.of(1L, -2L), List.of(memory.getLong(16), memory.getLong(24)));
      assertFalse(memory.compareAndSet128(16, 1, 0, 3, 4, order));
      assertFalse(memory.compareAndSet128(16, 0, -2, 3, 4, order));
      assertTrue(memory.compareAndSet128(16, 1, -2, 3, 4, order));
      long[] pair = {4, 3, 99};
      assertFalse(memory.compareAndExchange128(16, pair, 5, 6, order));
      assertArrayEquals(new long[] {3, 4, 99}, pair);
      assertTrue(memory.compareAndExchange128(16, pair, 5, 6, order));
      memory.get128(16, pair, order == RELEASE || order == ACQ_REL ? ACQUIRE : order);
      assertArrayEquals(new long[] {5, 6, 99}, pair);
    }
    assertThrows(IllegalArgumentException.class, () -> memory.get128(0, new long[1]));
    assertThrows(NullPointerException.class, () -> memory.get128(0, null));
  }

  @Test
  void bitwiseOperationsReturnTheOldWordInEveryOrder() {
    for (MemoryOrder order : MemoryOrder.values()) {
      memory.setInt(4, 0xC000_000C);
      assertEquals(0xC000_000C, memory.getAndBitwiseAndInt(4, 0xA000_000A, order));
      assertEquals(0x8000_0008, memory.getAndBitwiseOrInt(4, 0x9000_0009, order));
      assertEquals(0x9000_0009, memory.getAndBitwiseXorInt(4, 0x3000_0003, order));
      assertEquals(List.of(0, 0xA000_000A), List.of(memory.getInt(0), memory.getInt(4)));
      long ends = 1L << 60 | 1;
      memory.setLong(8, 0xC * ends);
      assertEquals(0xC * ends, memory.getAndBitwiseAndLong(8, 0xA * ends, order));
      assertEquals(0x8 * ends, memory.getAndBitwiseOrLong(8, 0x9 * ends, order));
      assertEquals(0x9 * ends, memory.getAndBitwiseXorLong(8, 0x3 * ends, order));
      assertEquals(List.of(0xA * ends, 0L), List.of(memory.getLong(8), memory.getLong(16)));
    }
  }

  @Test
  void noBitIsLostToAContender() throws Exception {
    Threads.race(
        THREADS,
        number -> {
          int bit = 1 << number;
          long highBit = (long) bit << 32;
          for (int i = 0; i < ROUNDS / 2; i++) {
            assertEquals(0, memory.getAndBitwiseOrInt(0, bit) & bit);
            assertEquals(bit, memory.getAndBitwiseAndInt(0, ~bit) & bit);
            assertEquals(i % 2 * highBit, memory.getAndBitwiseXorLong(8, highBit) & highBit);
          }
        });
  }

  @Test
  void aSliceHasItsOwnOffsetsAndBounds() {
    NativeMemory slice = memory.slice(8, 56).slice(8, 32);
    assertEquals(binding, slice.binding());
    assertEquals(memory.address() + 16, slice.address());
    for (Operation operation : everyOperation()) {
      operation.call().accept(slice, 0L);
      operation.call().accept(slice, 32L - operation.bytes());
      operation.call().accept(memory.slice(17, 31), 15L);
      for (NativeMemory tooShort : List.of(slice, memory.slice(16, 31 + operation.bytes()))) {
        assertThrows(IndexOutOfBoundsException.class, () -> operation.call().accept(tooShort, 32L));
      }
      assertThrows(IndexOutOfBoundsException.class, () -> operation.call().accept(slice, -16L));
      assertThrows(
          IllegalArgumentException.class, () -> operation.call().accept(memory.slice(1, 32), 0L));
    }
    for (long outside : new long[] {0, 8, 48, 56}) {
      assertEquals(0, memory.getLong(outside));
    }
    slice.withBinding(Binding.JNI).setLong(8, 42);
    assertEquals(42, memory.getLong(24));
  }

  @Test
  void aWideLoadIsNeverTorn() throws Exception {
    if (has128) {
      long[] pair = new long[2];
      memory.set128(16, NativeAtomics.WRONG_GUESS, 5);
      memory.get128(16, pair);
      assertArrayEquals(new long[] {NativeAtomics.WRONG_GUESS, 5}, pair);
      memory.set128(32, 4, 5);
      assertEquals(NativeAtomics.WRONG_GUESS, NativeAtomics.loadLow128(memory.address() + 32, 6));
      whileWideWordChanges(
          () -> {
            memory.get128(0, pair);
            assertEquals(pair[0], pair[1]);
            return pair[0];
          });
    }
  }

  @Test
  void aWideExchangeThatFailsHasFoundOtherBits() throws Exception {
    if (has128) {
      long[] pair = new long[2];
      whileWideWordChanges(
          () -> {
            pair[0] = 0;
            pair[1] = 0;
            if (!memory.compareAndExchange128(0, pair, 0, 0)) {
              assertNotEquals(0, pair[0]);
              assertEquals(pair[0], pair[1]);
            }
            return pair[0];
          });
    }
  }

  /** Repeats a check while a contender makes both halves 0 and 1 in turn. */
  private void whileWideWordChanges(LongSupplier check) throws Exception {
    NativeMemory contender = memory.withBinding(Binding.JNI);
    Threads.checkWhileChanging(round -> contender.set128(0, round % 2, round % 2), check);
  }

  @Test
  void ordersThatC11ForbidsAreRefused() {
    assertThrows(IllegalArgumentException.class, () -> memory.getLong(0, RELEASE));
    assertThrows(IllegalArgumentException.class, () -> memory.setInt(0, 1, ACQUIRE));
    assertThrows(NullPointerException.class, () -> memory.getAndAddInt(0, 1, null));
    assertEquals(0, memory.getLong(0));
  }

  @Test
  void badOffsetsAreRefusedAndQuoted() {
    for (Operation operation : everyOperation()) {
      operation.call().accept(memory, 64L - operation.bytes());
      for (long offset : new long[] {-16, 64, 1L << 32, Long.MAX_VALUE - 15, Long.MIN_VALUE}) {
        Exception e =
            assertThrows(
                IndexOutOfBoundsException.class, () -> operation.call().accept(memory, offset));
        assertTrue(e.getMessage().contains(Long.toString(offset)), e.getMessage());
      }
      long misaligned = operation.bytes() / 2;
      assertThrows(
          IllegalArgumentException.class, () -> operation.call().accept(memory, misaligned));
    }
  }

  @Test
  void alignmentIsThatOfTheAddressNotTheOffset() {
    ByteBuffer buffer =
        ByteBuffer.allocateDirect(256).alignedSlice(64).order(ByteOrder.nativeOrder());
    try (NativeMemory odd = NativeMemory.wrap(buffer.position(3)).withBinding(binding)) {
      for (Operation operation : everyOperation()) {
        assertThrows(IllegalArgumentException.class, () -> operation.call().accept(odd, 0L));
        operation.call().accept(odd, 13L);
      }
      odd.setLong(5, 42);
    }
    assertEquals(42, buffer.getLong(8));
  }

  @Test
  void closedMemoryRefusesEveryOperationThroughEveryView() {
    memory.withBinding(Binding.FASTEST).close();
    for (Operation operation : everyOperation()) {
      assertThrows(IllegalStateException.class, () -> operation.call().accept(memory, 0L));
    }
  }

  @Test
  void closeDuringACallGivesAnExceptionAndNeverAZero() throws Exception {
    for (int round = 0; round < 150; round++) {
      boolean isWideToo = has128 && round >= 100;
      NativeMemory doomed = NativeMemory.allocate(4096).withBinding(binding);
      doomed.setLong(0, 7);
      long[] pair = new long[2];
      CountDownLatch running = new CountDownLatch(1);
      Threads.Task<Void> reader =
          Threads.start(
              () -> {
                while (true) {
                  assertEquals(7, doomed.getLong(0, MemoryOrder.RELAXED));
                  if (isWideToo) {
                    doomed.get128(0, pair, MemoryOrder.RELAXED);
                    assertEquals(7, pair[0]);
                    assertTrue(doomed.compareAndSet128(0, 7, 0, 7, 0));
                  }
                  running.countDown();
                }
              });
      running.await();
      doomed.close();
      assertThrows(IllegalStateException.class, reader::join);
    }
  }

  @Test
  void noUpdateIsLostOrTornAmongBindings() throws Exception {
    NativeMemory other = memory.withBinding(Binding.JNI);
    Threads.race(
        THREADS,
        number -> {
          NativeMemory m = number == 0 ? other : memory;
          long[] pair = new long[2];
          for (int i = 0; i < ROUNDS; i++) {
            m.getAndAddInt(0, 1);
            long seen = 0;
            for (long found; (found = m.compareAndExchangeLong(8, seen, seen + 1)) != seen; ) {
              seen = found;
            }
            while (has128 && !m.compareAndExchange128(16, pair, pair[0] + 1, pair[1] + 1)) {
              assertEquals(pair[0], pair[1]);
            }
          }
        });
    assertEquals(THREADS * ROUNDS, memory.getInt(0));
    assertEquals(THREADS * ROUNDS, memory.getLong(8));
    assertEquals(has128 ? THREADS * ROUNDS : 0, memory.getLong(24));
  }

  @Test
  void offsetsPastFourGibibytesAreTheirOwn() {
    long size = (4L << 30) + 4096;
    if (IS_32_BIT) {
      assertThrows(OutOfMemoryError.class, () -> NativeMemory.allocate(size));
      return;
    }
    try (NativeMemory large = NativeMemory.allocate(size).withBinding(binding)) {
      long[] offsets = {0, (1L << 30) - 8, 1L << 30, 1L << 31, 1L << 32, size - 8};
      for (long offset : offsets) {
        assertTrue(large.compareAndSetLong(offset, 0, offset + 1));
      }
      for (long offset : offsets) {
        assertEquals(offset + 1, large.withBinding(Binding.JNI).getLong(offset));
      }
    }
  }

  @Test
  void mappingsOfOneFileShareItAndOutliveEachOther(@TempDir Path folder) throws Exception {
    Path file = folder.resolve("shared");
    try (NativeMemory longer = NativeMemory.map(file, 8192).withBinding(binding)) {
      try (NativeMemory shorter = NativeMemory.map(file, 16).withBinding(binding)) {
        shorter.getAndAddLong(8, 5);
      }
      assertEquals(5, longer.getLong(8));
      assertEquals(0, longer.getLong(8184));
    }
  }
}

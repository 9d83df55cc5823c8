package io.tandem.internal.memory;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.tandem.collection.LongHashMap;
import io.tandem.collection.LongStack;
import io.tandem.deque.Engine;
import io.tandem.deque.LongDeque;
import io.tandem.internal.jni.NativeLibrary;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import io.tandem.ipc.TopicSender;
import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RawMemoryTest {
  @Test
  void thisJdkReachesMemoryByAddress() {
    assertEquals(Runtime.version().feature() >= 22 ? "FFM" : "Unsafe", RawMemory.means());
  }

  /** Otherwise a wrong address would pass the other tests, or crash them far from its cause. */
  @Test
  void underTestAnAddressOutsideItsRegionIsCaught() {
    Region region = Region.allocate(64);
    long start = region.address();
    RawMemory.putLong(region, start + 56, 7);
    assertEquals(7, RawMemory.getLong(region, start + 56));
    assertThrows(AssertionError.class, () -> RawMemory.getLong(region, start + 57));
    assertThrows(AssertionError.class, () -> RawMemory.putByte(region, start + 64, (byte) 0));
    assertThrows(AssertionError.class, () -> RawMemory.getInt(region, start - 1));
    region.close();
  }

  @Test
  @Tag("processes")
  void aRuntimeWithNoUnsafeUsesBuffers(@TempDir(factory = SharedMemoryFolder.class) Path folder)
      throws Exception {
    String means = Runtime.version().feature() >= 22 ? "FFM" : "buffers";
    assertEquals(
        means + " and queues",
        Child.run(Child.java(User.class, "--limit-modules=java.base", "-Dfolder=" + folder)));
  }

  /** The output would have any warning of the JDK's. */
  @Test
  @Tag("processes")
  void whereNativeAccessIsDeniedTheStructuresUseBuffers() throws Exception {
    var command =
        Child.java(
            Child.jdkBetween(24, Integer.MAX_VALUE), User.class, "--illegal-native-access=deny");
    command.remove("--enable-native-access=ALL-UNNAMED");
    assertEquals("buffers", Child.run(command));
  }

  static final class User {
    private User() {}

    public static void main(String[] args) throws Exception {
      try (LongDeque deque = LongDeque.create(Engine.JAVA, 100);
          LongStack stack = LongStack.create(100);
          LongHashMap map = LongHashMap.create(100)) {
        for (long i = 1; i < 100; i++) {
          deque.offerLast(i);
          stack.push(i);
          map.put(i, -i);
        }
        for (long i = 1; i < 100; i++) {
          assertEquals(i, deque.pollFirst(0));
          assertEquals(100 - i, stack.pop(0));
          assertEquals(-i, map.get(i, 0));
        }
      }
      System.out.print(RawMemory.means());
      if (NativeLibrary.isLoaded()) {
        useATopic(Path.of(System.getProperty("folder"), "topic"));
        System.out.print(" and queues");
      }
    }

    private static void useATopic(Path file) throws Exception {
      try (TopicSender out = Topic.openSender(file);
          TopicReceiver in = Topic.openReceiver(file, "group")) {
        for (int i = 0; i < 10; i++) {
          out.claim(16).putByte(0, (byte) 1).putShort(1, (short) 2).putInt(3, 3).putLong(7, i);
          out.commit();
        }
        long[] sum = {0};
        in.drainInPlace(
            m -> sum[0] += m.getByte(0) + m.getShort(1) + m.getInt(3) + m.getLong(7), 99);
        assertEquals(10 * 6 + 45, sum[0]);
      }
    }
  }
}

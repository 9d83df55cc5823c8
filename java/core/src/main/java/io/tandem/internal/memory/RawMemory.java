package io.tandem.internal.memory;

import static io.tandem.internal.foreign.Foreign.type;
import static java.lang.ref.Reference.reachabilityFence;

import io.tandem.internal.foreign.Foreign;
import io.tandem.internal.jni.NativeLibrary;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import sun.misc.Unsafe;

/**
 * Loads and stores by address, in the machine's byte order, with none of a buffer's checks. This is
 * the only class that does so. It uses FFM where that is allowed, and otherwise Unsafe, as long as
 * the JDK permits that without a warning. With neither, it uses the region's buffers.
 *
 * <p>A wrong address crashes the JVM. So the caller must ensure that each one is inside the region
 * that it passes, even an address that was computed from stale or zeroed memory. That region stays
 * mapped during the access. When assertions are enabled, as in the tests, every address is checked.
 *
 * <p>A plain access may have any alignment. The others need an aligned address.
 */
public final class RawMemory {
  private static final int FIRST_JDK_THAT_WARNS_OF_UNSAFE = 24;

  /** FFM is not an Access, because its own calls leave the compiler few levels for inlining. */
  private static final boolean IS_FFM = Foreign.IS_USABLE;

  /** A constant to the compiler, so its methods are inlined with no test of its class. */
  private static final Access ACCESS = choose();

  // Linking takes milliseconds and allocates, which must not happen in the middle of an operation.
  static {
    Region scratch = Region.wrap(ByteBuffer.allocateDirect(Long.BYTES));
    long word = scratch.address();
    putByte(scratch, word, getByte(scratch, word));
    putShort(scratch, word, getShort(scratch, word));
    putInt(scratch, word, getInt(scratch, word));
    putLong(scratch, word, getLong(scratch, word));
    compareAndSetLong(scratch, word, getLongVolatile(scratch, word), 0);
  }

  private RawMemory() {}

  /** Makes sure that the class is initialized, so that a first operation need not do that. */
  public static void link() {}

  /** Returns "FFM", "Unsafe" or "buffers". */
  public static String means() {
    return IS_FFM ? "FFM" : ACCESS instanceof ByUnsafe ? "Unsafe" : "buffers";
  }

  /**
   * Returns a region's address unchanged, but shows the compiler that any unsigned int's offset
   * from it is inside FFM's segment. That removes the one remaining bounds check.
   */
  public static long bounded(long address) {
    return IS_FFM ? address & (Long.MAX_VALUE >> 1) : address;
  }

  public static byte getByte(Region region, long address) {
    check(region, address, Byte.BYTES);
    byte value = IS_FFM ? (byte) Ffm.BYTE.get(address) : ACCESS.getByte(region, address);
    reachabilityFence(region);
    return value;
  }

  public static void putByte(Region region, long address, byte value) {
    check(region, address, Byte.BYTES);
    if (IS_FFM) {
      Ffm.BYTE.set(address, value);
    } else {
      ACCESS.putByte(region, address, value);
    }
    reachabilityFence(region);
  }

  public static short getShort(Region region, long address) {
    check(region, address, Short.BYTES);
    short value = IS_FFM ? (short) Ffm.SHORT.get(address) : ACCESS.getShort(region, address);
    reachabilityFence(region);
    return value;
  }

  public static void putShort(Region region, long address, short value) {
    check(region, address, Short.BYTES);
    if (IS_FFM) {
      Ffm.SHORT.set(address, value);
    } else {
      ACCESS.putShort(region, address, value);
    }
    reachabilityFence(region);
  }

  public static int getInt(Region region, long address) {
    check(region, address, Integer.BYTES);
    int value = IS_FFM ? (int) Ffm.INT.get(address) : ACCESS.getInt(region, address);
    reachabilityFence(region);
    return value;
  }

  public static void putInt(Region region, long address, int value) {
    check(region, address, Integer.BYTES);
    if (IS_FFM) {
      Ffm.INT.set(address, value);
    } else {
      ACCESS.putInt(region, address, value);
    }
    reachabilityFence(region);
  }

  public static long getLong(Region region, long address) {
    check(region, address, Long.BYTES);
    long value = IS_FFM ? (long) Ffm.LONG.get(address) : ACCESS.getLong(region, address);
    reachabilityFence(region);
    return value;
  }

  public static void putLong(Region region, long address, long value) {
    check(region, address, Long.BYTES);
    if (IS_FFM) {
      Ffm.LONG.set(address, value);
    } else {
      ACCESS.putLong(region, address, value);
    }
    reachabilityFence(region);
  }

  public static long getLongVolatile(Region region, long address) {
    check(region, address, Long.BYTES);
    long value =
        IS_FFM
            ? (long) Ffm.ALIGNED_LONG.getVolatile(address)
            : ACCESS.getLongVolatile(region, address);
    reachabilityFence(region);
    return value;
  }

  public static boolean compareAndSetLong(Region region, long address, long expected, long value) {
    check(region, address, Long.BYTES);
    boolean won =
        IS_FFM
            ? (boolean) Ffm.ALIGNED_LONG.compareAndSet(address, expected, value)
            : ACCESS.compareAndSetLong(region, address, expected, value);
    reachabilityFence(region);
    return won;
  }

  /**
   * For the FFM binding, which has no region. Its caller has checked the address for a native call,
   * and keeps it mapped.
   */
  public static long getLongByFfm(long address) {
    return (long) Ffm.LONG.get(address);
  }

  private static void check(Region region, long address, int bytes) {
    assert region.contains(address, bytes);
  }

  private static Access choose() {
    if (!IS_FFM
        && NativeLibrary.isLoaded()
        && Runtime.version().feature() < FIRST_JDK_THAT_WARNS_OF_UNSAFE) {
      try {
        return new ByUnsafe();
      } catch (LinkageError absentOrDenied) {
        // The runtime lacks the module jdk.unsupported, or was told to deny its use.
      }
    }
    return new ByBuffers();
  }

  private interface Access {
    byte getByte(Region region, long address);

    void putByte(Region region, long address, byte value);

    short getShort(Region region, long address);

    void putShort(Region region, long address, short value);

    int getInt(Region region, long address);

    void putInt(Region region, long address, int value);

    long getLong(Region region, long address);

    void putLong(Region region, long address, long value);

    long getLongVolatile(Region region, long address);

    boolean compareAndSetLong(Region region, long address, long expected, long value);
  }

  private static final class Ffm {
    static final VarHandle BYTE = byAddress("JAVA_BYTE");
    static final VarHandle SHORT = byAddress("JAVA_SHORT_UNALIGNED");
    static final VarHandle INT = byAddress("JAVA_INT_UNALIGNED");
    static final VarHandle LONG = byAddress("JAVA_LONG_UNALIGNED");
    static final VarHandle ALIGNED_LONG = byAddress("JAVA_LONG");

    /** The segment is all of memory, and a constant, so its checks fold to one comparison. */
    private static VarHandle byAddress(String layout) {
      try {
        Object everything =
            type("MemorySegment")
                .getMethod("reinterpret", long.class)
                .invoke(Foreign.segmentAt(0), Long.MAX_VALUE);
        Object inSegment =
            type("ValueLayout").getMethod("varHandle").invoke(Foreign.layout(layout));
        Object handle =
            MethodHandles.class
                .getMethod("insertCoordinates", VarHandle.class, int.class, Object[].class)
                .invoke(null, inSegment, 0, new Object[] {everything});
        return ((VarHandle) handle).withInvokeExactBehavior();
      } catch (ReflectiveOperationException e) {
        throw new LinkageError("cannot reach memory by its address", e);
      }
    }
  }

  private static final class ByUnsafe implements Access {
    static final Unsafe UNSAFE = findUnsafe();

    private static Unsafe findUnsafe() {
      try {
        Field field = Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        Unsafe unsafe = (Unsafe) field.get(null);
        unsafe.freeMemory(0); // does nothing, but throws if memory access is denied
        return unsafe;
      } catch (ReflectiveOperationException e) {
        throw new LinkageError("cannot find Unsafe", e);
      }
    }

    @Override
    public byte getByte(Region region, long address) {
      return UNSAFE.getByte(address);
    }

    @Override
    public void putByte(Region region, long address, byte value) {
      UNSAFE.putByte(address, value);
    }

    @Override
    public short getShort(Region region, long address) {
      return UNSAFE.getShort(address);
    }

    @Override
    public void putShort(Region region, long address, short value) {
      UNSAFE.putShort(address, value);
    }

    @Override
    public int getInt(Region region, long address) {
      return UNSAFE.getInt(address);
    }

    @Override
    public void putInt(Region region, long address, int value) {
      UNSAFE.putInt(address, value);
    }

    @Override
    public long getLong(Region region, long address) {
      return UNSAFE.getLong(address);
    }

    @Override
    public void putLong(Region region, long address, long value) {
      UNSAFE.putLong(address, value);
    }

    @Override
    public long getLongVolatile(Region region, long address) {
      return UNSAFE.getLongVolatile(null, address);
    }

    @Override
    public boolean compareAndSetLong(Region region, long address, long expected, long value) {
      return UNSAFE.compareAndSwapLong(null, address, expected, value);
    }
  }

  private static final class ByBuffers implements Access {
    private static ByteBuffer chunkOf(Region region, long address) {
      return region.chunkAt(address - region.address());
    }

    private static int indexOf(Region region, long address) {
      return Region.indexInChunk(address - region.address());
    }

    @Override
    public byte getByte(Region region, long address) {
      return chunkOf(region, address).get(indexOf(region, address));
    }

    @Override
    public void putByte(Region region, long address, byte value) {
      chunkOf(region, address).put(indexOf(region, address), value);
    }

    @Override
    public short getShort(Region region, long address) {
      return chunkOf(region, address).getShort(indexOf(region, address));
    }

    @Override
    public void putShort(Region region, long address, short value) {
      chunkOf(region, address).putShort(indexOf(region, address), value);
    }

    @Override
    public int getInt(Region region, long address) {
      return chunkOf(region, address).getInt(indexOf(region, address));
    }

    @Override
    public void putInt(Region region, long address, int value) {
      chunkOf(region, address).putInt(indexOf(region, address), value);
    }

    @Override
    public long getLong(Region region, long address) {
      return chunkOf(region, address).getLong(indexOf(region, address));
    }

    @Override
    public void putLong(Region region, long address, long value) {
      chunkOf(region, address).putLong(indexOf(region, address), value);
    }

    @Override
    public long getLongVolatile(Region region, long address) {
      return (long) Words.LONG.getVolatile(chunkOf(region, address), indexOf(region, address));
    }

    @Override
    public boolean compareAndSetLong(Region region, long address, long expected, long value) {
      return (boolean)
          Words.LONG.compareAndSet(
              chunkOf(region, address), indexOf(region, address), expected, value);
    }
  }
}

package io.tandem.internal.jni;

/** The CPU's atomics, on raw addresses. An order is a {@code tandem_order}. */
public final class NativeAtomics {
  /** A value that programs seldom store, though they may. */
  public static final long WRONG_GUESS = 0x6A09_E667_F3BC_C909L;

  private NativeAtomics() {}

  public static native String cpuName();

  public static native String instructions();

  /** The instruction that the 128-bit operations need, whether or not this CPU has it. */
  public static native String cas128Name();

  public static native boolean has128();

  /** The C function of a method in this package that may be a critical call, or else 0. */
  public static native long criticalFunction(String simpleName, String method, String descriptor);

  public static native void fence(int order);

  public static native int load32(long address, int order);

  public static native void store32(long address, int value, int order);

  public static native int exchange32(long address, int value, int order);

  public static native int fetchAdd32(long address, int delta, int order);

  public static native int compareAndExchange32(long address, int expected, int value, int order);

  public static native long load64(long address, int order);

  public static native void store64(long address, long value, int order);

  public static native long exchange64(long address, long value, int order);

  public static native long fetchAdd64(long address, long delta, int order);

  public static native long compareAndExchange64(
      long address, long expected, long value, int order);

  public static native void load128(long address, long[] found, int order);

  /** Loads 128 bits. Returns the low word if the high one is this, or else {@link #WRONG_GUESS}. */
  public static native long loadLow128(long address, long high);

  public static native void store128(long address, long low, long high, int order);

  public static native boolean compareAndSet128(
      long address, long expectedLow, long expectedHigh, long low, long high, int order);

  /** Writes {@code found} only if it returns false. */
  public static native boolean compareAndExchange128(
      long address,
      long expectedLow,
      long expectedHigh,
      long low,
      long high,
      long[] found,
      int order);

  /** A BOUNDED C function that is {@link #loadLow128} without the two parameters of JNI. */
  public static native long bareLoadLow128();

  /** The same for {@link #compareAndSet128}. */
  public static native long bareCompareAndSet128();
}

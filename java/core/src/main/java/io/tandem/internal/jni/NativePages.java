package io.tandem.internal.jni;

import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Memory from the operating system. */
public final class NativePages {
  // The same on every CPU.
  public static final int ENOENT = 2;
  public static final int EACCES = 13;

  /** In place of a size: as many bytes as the file has, which must exist. */
  public static final long WHOLE_FILE = -1;

  private static volatile @Nullable BooleanSupplier reclaimer;

  private NativePages() {}

  /**
   * Sets what the C library calls when the system refuses any of its mappings, before it tries
   * again. The callback returns whether it freed anything.
   */
  public static void onShortage(BooleanSupplier reclaim) {
    reclaimer = reclaim;
  }

  @SuppressWarnings("UnusedMethod") // native/jni/pages.c calls it
  private static boolean reclaim() {
    BooleanSupplier current = reclaimer;
    return current != null && current.getAsBoolean();
  }

  /** How many more bytes the process may map. */
  public static native long addressesLeft();

  /** How many more mappings it may have. This is slow. */
  public static native long mappingsLeft();

  /** Returns 0 if the system refuses. */
  public static native long allocate(long bytes);

  /**
   * The path ends in a zero byte. On failure it returns the negated errno, and {@code reason} gets
   * the system's error text. The one element of {@code size} may be {@link #WHOLE_FILE}, and is
   * then replaced, if the file could be opened.
   */
  public static native long map(byte[] path, long[] size, byte[] reason);

  public static native void preferHuge(long address, long bytes);

  public static native void blank(long address, long bytes);

  public static native void unmap(long address, long bytes);

  public static native ByteBuffer view(long address, int bytes);

  public static native long addressOf(ByteBuffer direct);

  /**
   * Sleeps on a futex if it holds {@code expected}, and may return early. Only the kernel reads the
   * word, here and in {@link #wake}, so an address that has been unmapped does no harm.
   */
  public static native void sleep(long address, int expected, long nanos);

  public static native void wake(long address, int most);
}

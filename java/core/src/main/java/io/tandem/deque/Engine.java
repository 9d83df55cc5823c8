package io.tandem.deque;

import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.jni.NativeDeques;
import io.tandem.internal.jni.NativeLibrary;
import java.util.Optional;

/** An implementation of {@link LongDeque}. All give the same results. */
public enum Engine {
  /**
   * The published algorithm, in C, with its memory manager, which gives memory back after a burst.
   * It is not lock-free: a thread stopped while it pushes on an empty deque stops other pushes.
   */
  PAPER(2),
  /** Lock-free, in C, with a 12-byte header and a 29-bit count. 32 bytes an element. */
  COMPACT(0),
  /** Lock-free, in C, with a 16-byte header and a 61-bit count. 48 bytes an element. */
  WIDE(1),
  /** Lock-free, with no native code and a 46-bit count. 32 bytes an element. */
  JAVA(-1);

  private static final long MAX_NATIVE_CAPACITY = 2_000_000_000L;

  /** The number of the same {@code tandem_engine}. */
  final int code;

  Engine(int code) {
    this.code = code;
  }

  /** Returns whether this engine works on this host. */
  public boolean isSupported() {
    return unsupportedReason().isEmpty();
  }

  /** Returns why this engine does not work on this host, or nothing if it does. */
  @SuppressWarnings("UnsafeFinalization") // the int is no pointer
  public Optional<String> unsupportedReason() {
    if (this == JAVA) {
      return Optional.empty();
    }
    if (NativeLibrary.isLoaded() && !NativeDeques.isSupported(code)) {
      return Optional.of("this CPU has no " + NativeAtomics.cas128Name());
    }
    return NativeLibrary.failure();
  }

  /** Returns the largest capacity: 33 million for {@link #JAVA}, and 2 billion for the others. */
  public long maxCapacity() {
    return this == JAVA ? JavaNodes.MAX_CAPACITY : MAX_NATIVE_CAPACITY;
  }
}

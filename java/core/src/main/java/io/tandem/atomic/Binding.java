package io.tandem.atomic;

import io.tandem.internal.bindings.JnaAccess;
import io.tandem.internal.foreign.Foreign;
import io.tandem.internal.jni.NativeLibrary;
import java.util.Optional;

/** A way for {@link NativeMemory} to reach the CPU's instructions. All act on the same bytes. */
public enum Binding {
  /**
   * Uses the fastest binding for each operation: {@link #VAR_HANDLE} up to 64 bits, and for 128
   * {@link #FFM} where it is supported, or else {@link #JNI}.
   */
  FASTEST,
  /** The JVM's own intrinsics. It needs no native library, and has no 128-bit operations. */
  VAR_HANDLE,
  /** The native library, through JNI. */
  JNI,
  /** The native library's public C functions, through JNA, which the application must supply. */
  JNA,
  /**
   * The native library, through critical calls of the foreign function API. It needs a 64-bit JDK
   * 22 or later, and before JDK 24 the option {@code --enable-native-access}.
   */
  FFM;

  /** Returns whether this binding works in this JVM. */
  public boolean isSupported() {
    return unsupportedReason().isEmpty();
  }

  /** Returns why this binding does not work in this JVM, or nothing if it does. */
  public Optional<String> unsupportedReason() {
    return switch (this) {
      case FASTEST, VAR_HANDLE -> Optional.empty();
      case JNI -> NativeLibrary.failure();
      case JNA -> NativeLibrary.failure().or(JnaAccess::failure);
      case FFM -> Foreign.failure();
    };
  }
}

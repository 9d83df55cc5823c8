package io.tandem.atomic;

import io.tandem.internal.bindings.JnaAccess;
import io.tandem.internal.jni.NativeLibrary;
import java.util.Optional;

/** A way for {@link NativeMemory} to reach the CPU's instructions. All act on the same bytes. */
public enum Binding {
  /** The fastest for each operation: {@link #VAR_HANDLE} up to 64 bits, {@link #JNI} for 128. */
  FASTEST,
  /** The JVM's own intrinsics. It needs no native library, and has no 128-bit operations. */
  VAR_HANDLE,
  /** The native library, through JNI. */
  JNI,
  /** The native library's public C functions, through JNA, which the application must supply. */
  JNA;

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
    };
  }
}

package io.tandem.internal.foreign;

import io.tandem.internal.jni.NativeLibrary;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The JDK's foreign function and memory API. It is reached by reflection, so that one jar builds
 * and runs on JDK 17.
 */
public final class Foreign {
  private static final int FIRST_JDK = 22;

  /** From here on, loading the native library has already met the JVM's rule on native access. */
  private static final int FIRST_JDK_THAT_RESTRICTS_JNI = 24;

  private static final @Nullable String FAILURE = findFailure();

  /** A constant to the compiler, so a branch on it costs nothing. */
  public static final boolean IS_USABLE = FAILURE == null;

  private Foreign() {}

  public static Optional<String> failure() {
    return Optional.ofNullable(FAILURE);
  }

  private static @Nullable String findFailure() {
    int jdk = Runtime.version().feature();
    if (jdk < FIRST_JDK) {
      return "it needs JDK " + FIRST_JDK + " or later, and this is JDK " + jdk;
    }
    if (!NativeLibrary.isLoaded()) {
      return NativeLibrary.failure().orElseThrow();
    }
    if ("32".equals(System.getProperty("sun.arch.data.model"))) {
      return "a 32-bit JVM has no critical calls";
    }
    if (jdk < FIRST_JDK_THAT_RESTRICTS_JNI && !hasNativeAccess()) {
      return "JDK " + jdk + " would warn of it, unless java is run with --enable-native-access";
    }
    return null;
  }

  private static boolean hasNativeAccess() {
    try {
      return (boolean)
          Module.class.getMethod("isNativeAccessEnabled").invoke(Foreign.class.getModule());
    } catch (ReflectiveOperationException e) {
      return false;
    }
  }

  public static Class<?> type(String name) throws ClassNotFoundException {
    return Class.forName("java.lang.foreign." + name);
  }

  /** A constant of {@code ValueLayout}. */
  public static Object layout(String name) throws ReflectiveOperationException {
    return type("ValueLayout").getField(name).get(null);
  }

  public static Object segmentAt(long address) throws ReflectiveOperationException {
    return type("MemorySegment").getMethod("ofAddress", long.class).invoke(null, address);
  }
}

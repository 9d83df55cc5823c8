package io.tandem.internal.bindings;

import com.sun.jna.FunctionMapper;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;

/**
 * The functions of {@code tandem/atomic.h}, in JNA's direct mapping, which is its fastest. Pointers
 * go as longs, so that no call allocates. No other class may mention JNA, which may be absent.
 */
final class JnaFunctions {
  private JnaFunctions() {}

  static boolean pointersAreLongs() {
    return Native.POINTER_SIZE == Long.BYTES;
  }

  static void bind(Path library) {
    FunctionMapper toCName =
        (unused, method) ->
            "tandem_atomic_"
                + method.getName().replaceAll("([A-Z])", "_$1").toLowerCase(Locale.ROOT);
    Map<String, Object> options = Map.of(Library.OPTION_FUNCTION_MAPPER, toCName);
    NativeLibrary opened = NativeLibrary.getInstance(library.toString(), options);
    Native.register(JnaFunctions.class, opened);
    // An open library keeps JNA's cleaner thread alive. The code stays mapped after the close,
    // since it is linked as "nodelete".
    opened.close();
  }

  static native void fence(int order);

  static native int load32(long address, int order);

  static native void store32(long address, int value, int order);

  static native int exchange32(long address, int value, int order);

  static native int fetchAdd32(long address, int delta, int order);

  static native int compareAndExchange32(long address, int expected, int value, int order);

  static native long load64(long address, int order);

  static native void store64(long address, long value, int order);

  static native long exchange64(long address, long value, int order);

  static native long fetchAdd64(long address, long delta, int order);

  static native long compareAndExchange64(long address, long expected, long value, int order);

  static native int load128(long address, long[] found, int order);

  static native int store128(long address, long low, long high, int order);

  static native int compareAndSet128(
      long address, long expectedLow, long expectedHigh, long low, long high, int order);

  static native int compareAndExchange128(
      long address, long[] pair, long low, long high, int order);
}

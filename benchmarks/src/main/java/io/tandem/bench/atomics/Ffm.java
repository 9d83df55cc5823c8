package io.tandem.bench.atomics;

import io.tandem.bench.harness.Forks;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.nio.file.Path;
import java.util.Optional;

/** Critical downcalls to the C library. It uses reflection so as to compile on JDK 17. */
final class Ffm {
  private Ffm() {}

  static MethodHandle downcall(String function, Class<?> result, Class<?>... parameters) {
    try {
      Object arena = type("Arena").getMethod("global").invoke(null);
      Path library = Forks.root().resolve("native/target/libtandem.so");
      Object lookup =
          type("SymbolLookup")
              .getMethod("libraryLookup", Path.class, type("Arena"))
              .invoke(null, library, arena);
      Object symbol =
          ((Optional<?>)
                  type("SymbolLookup").getMethod("find", String.class).invoke(lookup, function))
              .orElseThrow();

      Object options = Array.newInstance(type("Linker$Option"), 1);
      Array.set(
          options,
          0,
          type("Linker$Option").getMethod("critical", boolean.class).invoke(null, false));
      Object linker = type("Linker").getMethod("nativeLinker").invoke(null);
      return (MethodHandle)
          type("Linker")
              .getMethod(
                  "downcallHandle",
                  type("MemorySegment"),
                  type("FunctionDescriptor"),
                  options.getClass())
              .invoke(linker, symbol, descriptorOf(result, parameters), options);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("FFM needs JDK 22 or later", e);
    }
  }

  private static Object descriptorOf(Class<?> result, Class<?>[] parameters)
      throws ReflectiveOperationException {
    Object layouts = Array.newInstance(type("MemoryLayout"), parameters.length);
    for (int i = 0; i < parameters.length; i++) {
      Array.set(layouts, i, layoutOf(parameters[i]));
    }
    return result == void.class
        ? type("FunctionDescriptor").getMethod("ofVoid", layouts.getClass()).invoke(null, layouts)
        : type("FunctionDescriptor")
            .getMethod("of", type("MemoryLayout"), layouts.getClass())
            .invoke(null, layoutOf(result), layouts);
  }

  private static Object layoutOf(Class<?> primitive) throws ReflectiveOperationException {
    return type("ValueLayout")
        .getField(primitive == long.class ? "JAVA_LONG" : "JAVA_INT")
        .get(null);
  }

  private static Class<?> type(String name) throws ClassNotFoundException {
    return Class.forName("java.lang.foreign." + name);
  }
}

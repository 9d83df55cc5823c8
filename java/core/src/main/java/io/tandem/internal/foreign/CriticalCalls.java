package io.tandem.internal.foreign;

import static io.tandem.internal.foreign.Foreign.type;

import io.tandem.internal.jni.NativeAtomics;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.util.Locale;

/**
 * Calls the C function behind a native method as a critical call, which spares JNI's change of the
 * thread's state, and its fence.
 *
 * <p>BOUNDED: the collector waits for a critical call, so the function must end within a bounded
 * number of steps, and never back off or sleep. It gets no {@code JNIEnv}. C marks those that
 * qualify with {@code CRITICAL_METHOD}, and {@link #link} finds no other.
 */
public final class CriticalCalls {
  private CriticalCalls() {}

  /**
   * Links a method of a class in {@code internal.jni}, if {@link Foreign#IS_USABLE}. The compiler
   * inlines the handle only from a static final field.
   */
  public static MethodHandle link(
      Class<?> natives, String method, Class<?> result, Class<?>... parameters) {
    MethodType type = MethodType.methodType(result, parameters);
    long function =
        NativeAtomics.criticalFunction(
            natives.getSimpleName(), method, type.toMethodDescriptorString());
    if (function == 0) {
      throw new LinkageError(natives.getSimpleName() + " has no critical method " + method + type);
    }
    try {
      MethodHandle call = downcall(function, type.insertParameterTypes(0, long.class, long.class));
      return MethodHandles.insertArguments(call, 0, 0L, 0L); // for the JNIEnv and the class
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot link " + method + " as a critical call", e);
    }
  }

  /** As {@link #link}, for the address of a BOUNDED function that lacks the parameters of JNI. */
  public static MethodHandle linkBare(long function, Class<?> result, Class<?>... parameters) {
    try {
      return downcall(function, MethodType.methodType(result, parameters));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot link a critical call", e);
    }
  }

  private static MethodHandle downcall(long function, MethodType type)
      throws ReflectiveOperationException {
    Class<?> option = type("Linker$Option");
    Object options = Array.newInstance(option, 1);
    Array.set(options, 0, option.getMethod("critical", boolean.class).invoke(null, false));
    Object linker = type("Linker").getMethod("nativeLinker").invoke(null);
    return (MethodHandle)
        type("Linker")
            .getMethod(
                "downcallHandle",
                type("MemorySegment"),
                type("FunctionDescriptor"),
                options.getClass())
            .invoke(linker, Foreign.segmentAt(function), descriptorOf(type), options);
  }

  private static Object descriptorOf(MethodType type) throws ReflectiveOperationException {
    Object layouts = Array.newInstance(type("MemoryLayout"), type.parameterCount());
    for (int i = 0; i < type.parameterCount(); i++) {
      Array.set(layouts, i, layoutOf(type.parameterType(i)));
    }
    Class<?> descriptor = type("FunctionDescriptor");
    if (type.returnType() == void.class) {
      return descriptor.getMethod("ofVoid", layouts.getClass()).invoke(null, layouts);
    }
    return descriptor
        .getMethod("of", type("MemoryLayout"), layouts.getClass())
        .invoke(null, layoutOf(type.returnType()), layouts);
  }

  private static Object layoutOf(Class<?> primitive) throws ReflectiveOperationException {
    return Foreign.layout("JAVA_" + primitive.getName().toUpperCase(Locale.ROOT));
  }
}

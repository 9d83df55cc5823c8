package io.tandem.internal.table;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Keeps a slow path out of its callers' compiled code, by calling it through a method handle in an
 * instance field, which the compiler cannot inline. An inlined slow path would use up the callers'
 * inlining budget, especially with unchecked memory access, so that calls in the fast paths and in
 * the user's own code would not be inlined.
 */
final class SlowPaths {
  private SlowPaths() {}

  static MethodHandle find(
      MethodHandles.Lookup owner, String name, Class<?> result, Class<?>... parameters) {
    try {
      return owner.findVirtual(
          owner.lookupClass(), name, MethodType.methodType(result, parameters));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot find the map's " + name, e);
    }
  }
}

package io.tandem.internal.table;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Keeps a long path out of its callers' compiled code, since the compiler cannot inline through a
 * handle in an instance's field. Inlined, the path uses up their budget for inlining, above all
 * with unchecked memory, and leaves real calls in the short paths and in the user's own code.
 */
final class LongPaths {
  private LongPaths() {}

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

package io.tandem.internal.foreign;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Has a method compiled by itself, by calling it through a method handle in an instance field,
 * which the compiler cannot inline. An inlined slow path would use up its callers' budget for
 * inlining. A hot loop that is inlined into deep callers would have none left for its own calls,
 * least of all for FFM's.
 */
public final class OutOfLine {
  private OutOfLine() {}

  public static MethodHandle find(
      MethodHandles.Lookup owner, String name, Class<?> result, Class<?>... parameters) {
    try {
      return owner.findVirtual(
          owner.lookupClass(), name, MethodType.methodType(result, parameters));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot find " + name, e);
    }
  }

  /** Throws what a method handle threw, unchanged. A handler's exception may be a checked one. */
  @SuppressWarnings("unchecked")
  public static <T extends Throwable> RuntimeException rethrown(Throwable thrown) throws T {
    throw (T) thrown;
  }
}

package io.tandem.internal.memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Ints and longs in a direct buffer, in the machine's byte order. */
public final class Words {
  public static final VarHandle INT = viewOf(int[].class);
  public static final VarHandle LONG = viewOf(long[].class);

  /** On a 32-bit JVM, a plain load of a long may see half of a new value. */
  public static final boolean LOADS_ARE_WHOLE = Integer.getInteger("sun.arch.data.model", 0) == 64;

  private Words() {}

  private static VarHandle viewOf(Class<?> arrayType) {
    return MethodHandles.byteBufferViewVarHandle(arrayType, ByteOrder.nativeOrder())
        .withInvokeExactBehavior();
  }
}

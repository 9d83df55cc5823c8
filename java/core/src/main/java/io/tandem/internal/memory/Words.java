package io.tandem.internal.memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Ints and longs in a direct buffer, in the machine's byte order. */
public final class Words {
  public static final VarHandle INT = viewOf(int[].class);
  public static final VarHandle LONG = viewOf(long[].class);

  private Words() {}

  private static VarHandle viewOf(Class<?> arrayType) {
    return MethodHandles.byteBufferViewVarHandle(arrayType, ByteOrder.nativeOrder())
        .withInvokeExactBehavior();
  }
}

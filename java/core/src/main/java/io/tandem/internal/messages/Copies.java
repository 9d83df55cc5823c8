package io.tandem.internal.messages;

import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Copies between an array and a region, within ranges that the caller has checked.
 *
 * <p>A bulk copy of a short message takes longer than all the rest of a send. So from 16 to 32
 * bytes are copied as the first two words and the last two, which may overlap.
 */
public final class Copies {
  private static final int SHORTEST = 2 * Long.BYTES;
  private static final int LONGEST = 4 * Long.BYTES;
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private Copies() {}

  /** See {@link MessageView#link}. */
  static void link() {}

  public static void fromArray(byte[] source, int from, Region target, int to, int count) {
    if (count < SHORTEST || count > LONGEST) {
      target.chunkAt(0).put(to, source, from, count);
      return;
    }
    long first = RawMemory.bounded(target.address()) + Integer.toUnsignedLong(to);
    int last = count - SHORTEST;
    RawMemory.putLong(target, first, (long) WORD.get(source, from));
    RawMemory.putLong(target, first + 8, (long) WORD.get(source, from + 8));
    RawMemory.putLong(target, first + last, (long) WORD.get(source, from + last));
    RawMemory.putLong(target, first + last + 8, (long) WORD.get(source, from + last + 8));
  }

  static void toArray(Region source, int from, byte[] target, int to, int count) {
    if (count < SHORTEST || count > LONGEST) {
      source.chunkAt(0).get(from, target, to, count);
      return;
    }
    long first = RawMemory.bounded(source.address()) + Integer.toUnsignedLong(from);
    int last = count - SHORTEST;
    WORD.set(target, to, RawMemory.getLong(source, first));
    WORD.set(target, to + 8, RawMemory.getLong(source, first + 8));
    WORD.set(target, to + last, RawMemory.getLong(source, first + last));
    WORD.set(target, to + last + 8, RawMemory.getLong(source, first + last + 8));
  }
}

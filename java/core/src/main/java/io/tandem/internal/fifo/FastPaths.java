package io.tandem.internal.fifo;

import io.tandem.internal.jni.NativeFifos;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The fast paths of {@link NativeFifos} that need some work on the Java side. */
final class FastPaths {
  private static final int WORD_BYTES = Long.BYTES;
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private FastPaths() {}

  static boolean fitsInWords(byte[] message) {
    return message.length >= WORD_BYTES && message.length <= 4 * WORD_BYTES;
  }

  /** Passes the message in the call's arguments, which spares it a copy. */
  static int offerWords(long fifo, byte[] message) {
    int end = message.length - WORD_BYTES;
    long first = (long) WORD.get(message, 0);
    long second = (long) WORD.get(message, Math.min(WORD_BYTES, end));
    long third = (long) WORD.get(message, Math.min(2 * WORD_BYTES, end));
    long last = (long) WORD.get(message, end);
    return NativeFifos.offerWordsFast(fifo, message.length, first, second, third, last);
  }

  /** Releases a batch of one message, and falls back on {@link NativeFifos#release} if it must. */
  static int releaseOne(long fifo, int counter, int length) {
    int status =
        length <= NativeFifos.FAST_PATH_BYTES
            ? NativeFifos.releaseFast(fifo, counter)
            : NativeFifos.DECLINED;
    return status == NativeFifos.DECLINED ? NativeFifos.release(fifo, counter) : status;
  }
}

package io.tandem.internal.fifo;

import static io.tandem.internal.foreign.CriticalCalls.rethrown;

import io.tandem.internal.foreign.CriticalCalls;
import io.tandem.internal.foreign.Foreign;
import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.Status;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Makes the brief calls of {@link NativeFifos}: through JNI at first, and as critical calls once
 * they are linked. Waking and standing aside follow through JNI, so a result is that of the
 * ordinary call, or else {@link NativeFifos#DECLINED}.
 */
final class BriefCalls {
  private static final int WORD_BYTES = Long.BYTES;
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  /** The JDK spins classes for a method handle at its first call, and again at its 128th. */
  private static final int REHEARSALS = 200;

  private static volatile boolean isLinked;

  private BriefCalls() {}

  /** It takes as long as millions of calls, and does nothing if the JDK has no critical calls. */
  static void link() {
    if (Foreign.IS_USABLE) {
      long fifo = NativeFifos.shutDownFifo();
      for (int i = 0; i < REHEARSALS; i++) {
        Critical.offer(fifo, 0, 0);
        Critical.offerWords(fifo, WORD_BYTES, 0, 0, 0, 0);
        Critical.poll(fifo, 0, 0);
        Critical.take(fifo, 0, 0);
        Critical.release(fifo, 0);
      }
      isLinked = true;
    }
  }

  static boolean isLinked() {
    return isLinked;
  }

  static int offer(long fifo, long address, int length) {
    return afterOffer(
        fifo,
        isLinked
            ? Critical.offer(fifo, address, length)
            : NativeFifos.offerBriefly(fifo, address, length));
  }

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
    return afterOffer(
        fifo,
        isLinked
            ? Critical.offerWords(fifo, message.length, first, second, third, last)
            : NativeFifos.offerWordsBriefly(fifo, message.length, first, second, third, last));
  }

  static long poll(long fifo, long address, int readyLength) {
    return afterReceive(
        fifo,
        isLinked
            ? Critical.poll(fifo, address, readyLength)
            : NativeFifos.pollBriefly(fifo, address, readyLength));
  }

  static long take(long fifo, long address, int limit) {
    return afterReceive(
        fifo,
        isLinked
            ? Critical.take(fifo, address, limit)
            : NativeFifos.takeBriefly(fifo, address, limit));
  }

  /** As {@link NativeFifos#release}, which it calls if it must, for a batch of one message. */
  static int releaseOne(long fifo, int counter, int length) {
    int status = NativeFifos.DECLINED;
    if (length <= NativeFifos.BRIEF_BYTES) {
      status =
          isLinked ? Critical.release(fifo, counter) : NativeFifos.releaseBriefly(fifo, counter);
    }
    return status == NativeFifos.DECLINED ? NativeFifos.release(fifo, counter) : status;
  }

  private static int afterOffer(long fifo, int status) {
    if (status == NativeFifos.OWES_WAKING) {
      NativeFifos.wakeReceivers(fifo);
      return Status.OK;
    }
    return status == NativeFifos.OUTRUN ? standAside() : status;
  }

  private static long afterReceive(long fifo, long result) {
    if ((result & NativeFifos.OWES_WAKING) != 0) {
      NativeFifos.wakeSenders(fifo);
      return result - NativeFifos.OWES_WAKING;
    }
    return result == NativeFifos.OUTRUN ? standAside() : result;
  }

  private static int standAside() {
    NativeFifos.standAside();
    return NativeFifos.DECLINED;
  }

  private static final class Critical {
    private static final MethodHandle OFFER =
        link("offerBriefly", int.class, long.class, long.class, int.class);
    private static final MethodHandle OFFER_WORDS =
        link(
            "offerWordsBriefly",
            int.class,
            long.class,
            int.class,
            long.class,
            long.class,
            long.class,
            long.class);
    private static final MethodHandle POLL =
        link("pollBriefly", long.class, long.class, long.class, int.class);

    private static final MethodHandle TAKE =
        link("takeBriefly", long.class, long.class, long.class, int.class);
    private static final MethodHandle RELEASE =
        link("releaseBriefly", int.class, long.class, int.class);

    private static MethodHandle link(String method, Class<?> result, Class<?>... parameters) {
      return CriticalCalls.link(NativeFifos.class, method, result, parameters);
    }

    static int offer(long fifo, long address, int length) {
      try {
        return (int) OFFER.invokeExact(fifo, address, length);
      } catch (Throwable e) {
        throw rethrown(e);
      }
    }

    static int offerWords(long fifo, int length, long first, long second, long third, long last) {
      try {
        return (int) OFFER_WORDS.invokeExact(fifo, length, first, second, third, last);
      } catch (Throwable e) {
        throw rethrown(e);
      }
    }

    static long poll(long fifo, long address, int readyLength) {
      try {
        return (long) POLL.invokeExact(fifo, address, readyLength);
      } catch (Throwable e) {
        throw rethrown(e);
      }
    }

    static long take(long fifo, long address, int limit) {
      try {
        return (long) TAKE.invokeExact(fifo, address, limit);
      } catch (Throwable e) {
        throw rethrown(e);
      }
    }

    static int release(long fifo, int counter) {
      try {
        return (int) RELEASE.invokeExact(fifo, counter);
      } catch (Throwable e) {
        throw rethrown(e);
      }
    }
  }
}

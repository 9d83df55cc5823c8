package io.tandem.deque;

import static io.tandem.internal.jni.NativeDeques.DECLINED;
import static io.tandem.internal.jni.NativeDeques.DONE;
import static io.tandem.internal.jni.NativeDeques.FIRST_MARK;
import static io.tandem.internal.jni.NativeDeques.LOST;
import static io.tandem.internal.jni.NativeDeques.REFUSED;

import io.tandem.internal.foreign.Foreign;
import io.tandem.internal.jni.NativeDeques;
import io.tandem.internal.memory.Reservation;
import io.tandem.internal.threads.ThreadSlots;
import java.lang.ref.Reference;
import java.util.function.LongConsumer;

/**
 * The engines that are written in C. Each operation crosses JNI once. On a new JDK, an offer or a
 * poll first makes one try by a critical call.
 */
final class NativeDeque extends LongDeque {
  /** An estimate, used only to account for the address space that a closed deque keeps. */
  private static final long BYTES_PER_ELEMENT = 48;

  private static final long SPARE_BYTES = 3 << 19;

  private final long handle;
  private final Reservation reservation;
  private final boolean canTry;

  NativeDeque(Engine engine, int capacity) {
    super(engine, capacity);
    canTry = Foreign.IS_USABLE && engine != Engine.PAPER;
    if (canTry) {
      CriticalTries.link();
    }
    long created =
        NativeDeques.create(
            engine.code, capacity, THREADS, tuning.backoffMinNanos(), tuning.backoffMaxNanos());
    if (created == 0) {
      throw new OutOfMemoryError("the system refused the memory for " + capacity + " elements");
    }
    handle = created;
    try {
      long bytes = capacity * BYTES_PER_ELEMENT + SPARE_BYTES;
      reservation = Reservation.open(this, bytes, () -> NativeDeques.destroy(created));
    } catch (RuntimeException | Error e) {
      NativeDeques.destroy(created);
      throw e;
    }
  }

  @Override
  boolean offer(int side, long value) {
    int slot = slots.ofCurrentThread();
    if (mayTry(slot)) {
      int outcome = CriticalTries.offer(handle, slot, side, value);
      if (isFinal(outcome)) {
        return outcome == DONE;
      }
    }
    return NativeDeques.offer(handle, slot, side, value);
  }

  @Override
  long poll(int side, long ifEmpty) {
    int slot = slots.ofCurrentThread();
    long marked = pollMarked(slot, side);
    return marked == FIRST_MARK + REFUSED ? ifEmpty : elementOf(marked, slot);
  }

  @Override
  boolean poll(int side, LongConsumer consumer) {
    int slot = slots.ofCurrentThread();
    long marked = unlessClosed(pollMarked(slot, side));
    if (marked == FIRST_MARK + REFUSED) {
      return false;
    }
    consumer.accept(unlessClosed(elementOf(marked, slot)));
    return true;
  }

  private long pollMarked(int slot, int side) {
    if (mayTry(slot)) {
      long marked = CriticalTries.poll(handle, slot, side);
      if (marked > FIRST_MARK + DECLINED || isFinal((int) (marked - FIRST_MARK))) {
        return marked;
      }
    }
    return NativeDeques.pollMarked(handle, slot, side);
  }

  /** Nothing since the poll can block, so even a virtual thread is on the same carrier. */
  private long elementOf(long marked, int slot) {
    return marked == FIRST_MARK + DONE ? NativeDeques.escapedValue(handle, slot) : marked;
  }

  private boolean mayTry(int slot) {
    return Foreign.IS_USABLE && canTry && slot != ThreadSlots.NONE;
  }

  /** After a lost race it backs off first, as the critical call could not. */
  private boolean isFinal(int outcome) {
    if (outcome == LOST) {
      retryLater(0);
    }
    return outcome == DONE || outcome == REFUSED;
  }

  @Override
  long peek(int side, long ifEmpty) {
    return NativeDeques.peek(handle, side, ifEmpty);
  }

  @Override
  int offerBatch(int side, long[] source, int offset, int length) {
    return NativeDeques.offerBatch(handle, slots.ofCurrentThread(), side, source, offset, length);
  }

  @Override
  int pollBatch(int side, long[] target, int offset, int length) {
    return NativeDeques.pollBatch(handle, slots.ofCurrentThread(), side, target, offset, length);
  }

  @Override
  int count() {
    return NativeDeques.size(handle);
  }

  @Override
  int tryCopy(long[] target) {
    return NativeDeques.copy(handle, target);
  }

  @Override
  void releaseMemory() {
    NativeDeques.close(handle);
    reservation.close();
    Reference.reachabilityFence(this);
  }

  @Override
  void age(int steps) {
    NativeDeques.age(handle, steps);
    Reference.reachabilityFence(this);
  }
}

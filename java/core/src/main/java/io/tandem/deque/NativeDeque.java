package io.tandem.deque;

import io.tandem.internal.jni.NativeDeques;
import io.tandem.internal.memory.Reservation;
import java.lang.ref.Reference;
import java.util.function.LongConsumer;

/** The engines that are written in C. Each operation crosses JNI once. */
final class NativeDeque extends LongDeque {
  /** Near enough to weigh a closed deque's addresses. */
  private static final long BYTES_PER_ELEMENT = 48;

  private static final long SPARE_BYTES = 3 << 19;

  private final long handle;
  private final Reservation reservation;

  NativeDeque(Engine engine, int capacity) {
    super(engine, capacity);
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
    return NativeDeques.offer(handle, slots.ofCurrentThread(), side, value);
  }

  @Override
  long poll(int side, long ifEmpty) {
    return NativeDeques.poll(handle, slots.ofCurrentThread(), side, ifEmpty);
  }

  @Override
  boolean poll(int side, LongConsumer consumer) {
    long marked = unlessClosed(NativeDeques.pollMarked(handle, slots.ofCurrentThread(), side));
    if (marked == NativeDeques.EMPTY_MARK) {
      return false;
    }
    // Nothing here can block, so even a virtual thread is still on the carrier that has the value.
    consumer.accept(marked == NativeDeques.ESCAPE_MARK ? NativeDeques.escapedValue() : marked);
    return true;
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

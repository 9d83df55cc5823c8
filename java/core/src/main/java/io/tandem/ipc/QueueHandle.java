package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.NativeText;
import io.tandem.internal.memory.Mapping;
import io.tandem.internal.memory.Reaper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The C library's handle on a queue, and its lifetime. The handle is freed when the last hold on it
 * is dropped: its opener has one until it closes, and so has every wait and every drain.
 */
final class QueueHandle {
  final long address;
  final Mapping mapping;
  final long capacity;
  final int maxLength;
  final boolean needsOwnFence;
  final boolean busySpin;

  private final QueueName name;
  private final AtomicInteger holds = new AtomicInteger(1);
  private final AtomicBoolean closing = new AtomicBoolean();
  private final Cleaner.Cleanable disposal;
  private volatile boolean closed;

  private record Disposal(long address, Mapping mapping) implements Runnable {
    @Override
    public void run() {
      NativeQueues.close(address);
      Reference.reachabilityFence(mapping);
    }
  }

  QueueHandle(QueueName name, int role, QueueOptions options) throws IOException {
    long[] opened = new long[NativeQueues.RESULT_WORDS];
    byte[] explanation = new byte[NativeText.MAX_BYTES];
    int flags = name.flags | options.creation;
    Status.check(
        NativeQueues.open(
            name.bytes, role, options.capacity, options.mode, flags, opened, explanation),
        explanation);
    this.name = name;
    address = opened[NativeQueues.HANDLE];
    mapping = Mapping.adopt(opened[NativeQueues.MAPPING], opened[NativeQueues.MAPPED_BYTES]);
    capacity = opened[NativeQueues.CAPACITY];
    maxLength = (int) opened[NativeQueues.MAX_LENGTH];
    needsOwnFence = opened[NativeQueues.NEEDS_OWN_FENCE] != 0;
    busySpin = options.busySpin;
    disposal = Reaper.watch(this, new Disposal(address, mapping));
  }

  /** Fails only once the handle has been freed. */
  boolean tryHold() {
    for (int count = holds.get(); count > 0; count = holds.get()) {
      if (holds.compareAndSet(count, count + 1)) {
        return true;
      }
    }
    return false;
  }

  void hold() {
    checkOpen();
    if (!tryHold()) {
      throw failure(Status.CLOSED);
    }
  }

  void drop() {
    if (holds.decrementAndGet() == 0) {
      disposal.clean();
    }
  }

  /** Ends the waits and refuses new calls. Returns true to the one caller that must then drop. */
  boolean shutDown() {
    closed = true;
    boolean isFirst = closing.compareAndSet(false, true);
    if (isFirst) {
      NativeQueues.shutdown(address);
    }
    return isFirst;
  }

  boolean isClosed() {
    return closed;
  }

  void checkOpen() {
    if (closed) {
      throw failure(Status.CLOSED);
    }
  }

  void checkLength(int length) {
    if (length < 0 || length > maxLength) {
      throw new IllegalArgumentException(
          "a message of %d bytes is not between 0 and %d, the limit of %s"
              .formatted(length, maxLength, name));
    }
  }

  void ring(int bell) {
    if (tryHold()) {
      NativeQueues.ring(address, bell);
      drop();
    }
  }

  QueueStats stats() {
    hold();
    try {
      long[] words = new long[NativeQueues.RESULT_WORDS];
      check(NativeQueues.stats(address, words));
      return new QueueStats(words);
    } finally {
      drop();
    }
  }

  void check(int status) {
    if (status != Status.OK) {
      throw failure(status);
    }
  }

  /** The zero pages that a close leaves look corrupt, so a close explains any failure. */
  RuntimeException failure(int status) {
    if (closed) {
      return new IllegalStateException("the queue " + name + " is closed");
    }
    return new UncheckedIOException(
        status == Status.BAD_FILE
            ? new QueueFormatException("the queue " + name + " is corrupt")
            : new IOException("the queue " + name + " failed with status " + status));
  }
}

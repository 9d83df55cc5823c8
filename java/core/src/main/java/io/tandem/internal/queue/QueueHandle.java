package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.Mapping;
import io.tandem.internal.memory.Mappings;
import io.tandem.internal.memory.Reaper;
import io.tandem.ipc.QueueStats;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.Cleaner;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * The C library's handle on a queue, and its lifetime. The handle is reference counted, and is
 * freed when the last reference, or <em>hold</em>, is dropped. Its opener has one until it closes,
 * and so has every wait and a FIFO's drain. Other drains keep the opener's hold alive, through
 * DrainGuard.
 */
public final class QueueHandle {
  private static final long WAKING_NANOS = 20_000;

  public final long address;
  public final Mapping mapping;

  /**
   * The mappings that end with the handle. Only a caller that keeps it from being freed may add
   * one.
   */
  public final Mappings mappings;

  public final long capacity;
  public final int maxLength;
  public final int partitions;
  public final boolean busySpin;
  public final QueueName name;

  private final Function<String, IOException> badFile;
  private final AtomicInteger holds = new AtomicInteger(1);
  private final AtomicInteger waits = new AtomicInteger();
  private final AtomicBoolean closing = new AtomicBoolean();
  private final Cleaner.Cleanable disposal;
  private volatile boolean closed;
  private volatile boolean freed;

  /** The C library blanks the mappings, so their addresses must be ours until it has. */
  private record Disposal(long address, Mappings mappings) implements Runnable {
    @Override
    public void run() {
      NativeQueues.close(address);
      mappings.blank();
    }
  }

  /** Takes over what {@link NativeQueues#open} has opened, unless it throws. */
  QueueHandle(
      QueueName name,
      long[] opened,
      Mappings mappings,
      boolean busySpin,
      Function<String, IOException> badFile) {
    this.name = name;
    this.busySpin = busySpin;
    this.badFile = badFile;
    address = opened[NativeQueues.HANDLE];
    this.mappings = mappings;
    mapping = mappings.adopt(opened[NativeQueues.MAPPING], opened[NativeQueues.MAPPED_BYTES]);
    capacity = opened[NativeQueues.CAPACITY];
    maxLength = (int) opened[NativeQueues.MAX_LENGTH];
    partitions = (int) opened[NativeQueues.PARTITIONS];
    disposal = Reaper.watch(this, new Disposal(address, mappings));
  }

  /** Fails only once the handle has been freed. */
  public boolean tryHold() {
    for (int count = holds.get(); count > 0; count = holds.get()) {
      if (holds.compareAndSet(count, count + 1)) {
        return true;
      }
    }
    return false;
  }

  public void hold() {
    checkOpen();
    if (!tryHold()) {
      throw failure(Status.CLOSED);
    }
  }

  public void drop() {
    if (holds.decrementAndGet() == 0) {
      disposal.clean();
      freed = true;
    }
  }

  /** Ends the waits and refuses new calls. Returns true to the one caller that must then drop. */
  public boolean shutDown() {
    closed = true;
    boolean isFirst = closing.compareAndSet(false, true);
    if (isFirst) {
      NativeQueues.shutdown(address);
      while (waits.get() > 0) { // they end at once, and run no user's code
        LockSupport.parkNanos(WAKING_NANOS);
      }
    }
    return isFirst;
  }

  /** A hold that {@link #shutDown} waits for. It is counted first, so that none is overlooked. */
  public void holdForWait() {
    waits.incrementAndGet();
    if (closed || !tryHold()) {
      waits.decrementAndGet();
      throw closedFailure();
    }
  }

  public void dropAfterWait() {
    drop();
    waits.decrementAndGet();
  }

  /** For a handle that has no hold across the user's code. It is free when this returns. */
  public void close() {
    if (shutDown()) {
      drop();
    }
    awaitFreed();
  }

  /** Waits for the short holds of other threads' calls, once the opener's hold is being dropped. */
  public void awaitFreed() {
    while (!freed) {
      LockSupport.parkNanos(WAKING_NANOS);
    }
  }

  public boolean isClosed() {
    return closed;
  }

  public void checkOpen() {
    if (closed) {
      throw failure(Status.CLOSED);
    }
  }

  public void checkLength(int length) {
    if (length < 0 || length > maxLength) {
      throw new IllegalArgumentException(
          "a message of %d bytes is not between 0 and %d, the limit of %s"
              .formatted(length, maxLength, name));
    }
  }

  public void notifyWaiters(int eventCountOffset, boolean isMany) {
    if (tryHold()) {
      try {
        NativeQueues.notifyWaiters(address, eventCountOffset, isMany);
      } finally {
        drop();
      }
    }
  }

  public void wakeAll(int eventCount) {
    if (tryHold()) {
      NativeQueues.wakeAll(address, eventCount);
      drop();
    }
  }

  /** It counts as a wait, so that its hold cannot outlast a close. */
  public boolean isRemoved() {
    checkOpen(); // or calls on a closed handle could keep the close waiting
    holdForWait();
    try {
      return NativeQueues.isRemoved(address);
    } finally {
      dropAfterWait();
    }
  }

  public QueueStats stats() {
    hold();
    try {
      long[] words = new long[StatsDecoder.MAX_WORDS];
      check(NativeQueues.stats(address, words));
      return StatsDecoder.decode(words);
    } finally {
      drop();
    }
  }

  public void check(int status) {
    if (status != Status.OK) {
      throw failure(status);
    }
  }

  public IllegalStateException closedFailure() {
    return new IllegalStateException("the queue " + name + " is closed");
  }

  /**
   * The zero pages that a close leaves look corrupt, so after a close every failure is reported as
   * "closed".
   */
  public RuntimeException failure(int status) {
    if (closed) {
      return closedFailure();
    }
    if (status == Status.NOT_MOVED) {
      return DeadLetters.whyNotMoved();
    }
    if (status == Status.NO_SPACE) {
      return new UncheckedIOException(
          new IOException("the queue " + name + " needs more memory or addresses than are free"));
    }
    return new UncheckedIOException(
        status == Status.BAD_FILE
            ? badFile.apply("the queue " + name + " is corrupt")
            : new IOException("the queue " + name + " failed with status " + status));
  }
}

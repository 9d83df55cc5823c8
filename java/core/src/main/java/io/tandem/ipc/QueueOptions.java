package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.Settings;

/**
 * How to open a queue. Immutable: each method returns new options, and threads may share them. A
 * queue that already exists keeps its capacity and its mode.
 *
 * <pre>{@code
 * Fifo.open("orders", QueueOptions.defaults().withCapacity(64 << 20).withMode(0660));
 * }</pre>
 */
public final class QueueOptions {
  private static final QueueOptions DEFAULTS = new QueueOptions(0, 0, 0, false, false);
  private static final int PERMISSION_BITS = 0777;

  final Settings settings;

  private QueueOptions(
      long capacity, int mode, int creation, boolean busySpin, boolean overwrites) {
    settings = new Settings(capacity, mode, creation, busySpin, overwrites);
  }

  /** Returns options that open or create a private queue of 16 MiB, whose waits sleep. */
  public static QueueOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Sets the capacity in bytes: up to 64 GiB for a {@link Fifo}, and up to 1 GiB for a {@link Ring}
   * or for each sender of a {@link Topic}.
   *
   * @throws IllegalArgumentException unless it is positive
   */
  public QueueOptions withCapacity(long bytes) {
    if (bytes <= 0) {
      throw new IllegalArgumentException("a capacity of " + bytes + " bytes is not positive");
    }
    return new QueueOptions(
        bytes, settings.mode(), settings.creation(), settings.busySpin(), settings.overwrites());
  }

  /**
   * Sets the file's permission bits, such as {@code 0660}, which hold under any umask.
   *
   * @throws IllegalArgumentException unless they are between 0001 and 0777
   */
  public QueueOptions withMode(int bits) {
    if (bits <= 0 || bits > PERMISSION_BITS) {
      throw new IllegalArgumentException("the mode %#o is not between 01 and 0777".formatted(bits));
    }
    return new QueueOptions(
        settings.capacity(), bits, settings.creation(), settings.busySpin(), settings.overwrites());
  }

  /**
   * Makes waits spin and never sleep: the lowest latency, for a core each. Virtual threads sleep
   * all the same.
   */
  public QueueOptions withBusySpin() {
    return new QueueOptions(
        settings.capacity(), settings.mode(), settings.creation(), true, settings.overwrites());
  }

  /**
   * Makes a new {@link Topic} a live feed: it is never full, since new messages replace the oldest,
   * and it has only watchers. Opening anything else with this throws {@link
   * IllegalArgumentException}, as does opening a topic that was created without it.
   */
  public QueueOptions overwriting() {
    return new QueueOptions(
        settings.capacity(), settings.mode(), settings.creation(), settings.busySpin(), true);
  }

  /** Makes opening throw {@link java.nio.file.NoSuchFileException} rather than create the queue. */
  public QueueOptions mustExist() {
    return new QueueOptions(
        settings.capacity(),
        settings.mode(),
        NativeQueues.MUST_EXIST,
        settings.busySpin(),
        settings.overwrites());
  }

  /** Makes opening throw {@link java.nio.file.FileAlreadyExistsException} if the queue exists. */
  public QueueOptions mustCreate() {
    return new QueueOptions(
        settings.capacity(),
        settings.mode(),
        NativeQueues.MUST_CREATE,
        settings.busySpin(),
        settings.overwrites());
  }
}

package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.DeadLetters;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.queue.Settings;
import io.tandem.internal.topic.TopicLayout;
import java.nio.file.Path;

/**
 * How to open a queue. Immutable: each method returns new options, and threads may share them. A
 * queue that already exists keeps its capacity and its mode.
 *
 * <pre>{@code
 * Fifo.open("orders", QueueOptions.defaults().withCapacity(64 << 20).withMode(0660));
 * }</pre>
 */
public final class QueueOptions {
  private static final QueueOptions DEFAULTS = new QueueOptions(Settings.DEFAULTS);
  private static final int PERMISSION_BITS = 0777;

  final Settings settings;

  private QueueOptions(Settings settings) {
    this.settings = settings;
  }

  /** Returns options that open or create a private queue of 16 MiB, whose waits sleep. */
  public static QueueOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Sets the capacity in bytes: up to 64 GiB for a {@link Fifo}, and up to 1 GiB for a {@link Ring}
   * or for each ring of a {@link Topic}.
   *
   * @throws IllegalArgumentException unless it is positive
   */
  public QueueOptions withCapacity(long bytes) {
    if (bytes <= 0) {
      throw new IllegalArgumentException("a capacity of " + bytes + " bytes is not positive");
    }
    return new QueueOptions(settings.withCapacity(bytes));
  }

  /**
   * Sets the file's permission bits, such as {@code 0660}, which apply regardless of the umask.
   *
   * @throws IllegalArgumentException unless they are between 0001 and 0777
   */
  public QueueOptions withMode(int bits) {
    if (bits <= 0 || bits > PERMISSION_BITS) {
      throw new IllegalArgumentException("the mode %#o is not between 01 and 0777".formatted(bits));
    }
    return new QueueOptions(settings.withMode(bits));
  }

  /**
   * Makes waits spin and never sleep. This gives the lowest latency, but each waiting thread uses a
   * whole core. Virtual threads still sleep.
   */
  public QueueOptions withBusySpin() {
    return with(NativeQueues.BUSY_SPIN);
  }

  /**
   * Makes a new {@link Topic} a live feed: it is never full, since new messages replace the oldest,
   * and it has only watchers. Opening anything else with this throws {@link
   * IllegalArgumentException}, as does opening a topic that was created without it.
   */
  public QueueOptions overwriting() {
    return with(NativeQueues.OVERWRITE);
  }

  /**
   * Gives a new {@link Topic} this many partitions, over which {@link TopicSender#forKey} spreads
   * its messages. The default is 1. Opening a topic that exists with another number throws {@link
   * IllegalArgumentException}, and options that give no number accept any.
   *
   * @throws IllegalArgumentException unless it is between 1 and 64
   */
  public QueueOptions withPartitions(int count) {
    if (count < 1 || count > TopicLayout.MAX_PARTITIONS) {
      throw new IllegalArgumentException(
          "a topic has 1 to %d partitions, not %d".formatted(TopicLayout.MAX_PARTITIONS, count));
    }
    int shift = NativeQueues.PARTITIONS_SHIFT;
    return new QueueOptions(settings.withFlags(-1 << shift, count << shift));
  }

  /**
   * Makes a topic's receiver read only these partitions, as a worker must if it keeps state for its
   * keys. Others of its group must read the rest. Opening throws {@link IllegalArgumentException}
   * if the topic lacks one, and creates a topic only with {@link #withPartitions}. Senders ignore
   * this option, and the next three.
   *
   * @throws IllegalArgumentException if there is none, or one is not between 0 and 63
   */
  public QueueOptions onlyPartitions(int... partitions) {
    long set = 0;
    for (int partition : partitions) {
      if (partition < 0 || partition >= TopicLayout.MAX_PARTITIONS) {
        throw new IllegalArgumentException("no topic has a partition " + partition);
      }
      set |= 1L << partition;
    }
    if (set == 0) {
      throw new IllegalArgumentException("a receiver needs at least one partition");
    }
    return new QueueOptions(settings.reading(set));
  }

  /**
   * Makes a topic's receiver the only one of its group. Opening it throws {@link
   * QueueBusyException} if the group has another, and so does opening another while it is open.
   */
  public QueueOptions exclusive() {
    return with(NativeQueues.EXCLUSIVE);
  }

  /** Makes a new group get only what is sent from now on. A group that exists keeps its place. */
  public QueueOptions startingAtLatest() {
    return with(NativeQueues.START_AT_LATEST);
  }

  /**
   * Makes a group go when its last receiver closes or dies. All the receivers of a group must agree
   * on this, or opening throws {@link IllegalArgumentException}.
   */
  public QueueOptions temporary() {
    return with(NativeQueues.TEMPORARY);
  }

  private QueueOptions with(int flag) {
    return new QueueOptions(settings.withFlags(0, flag));
  }

  /**
   * Makes the drains of a {@link Fifo}, or of a receiver in a {@link Topic}'s group, give up on a
   * message that has failed {@code attempts} times. It moves, unchanged, to the back of the FIFO
   * {@code name}. A delivery fails when its handler throws, which the drain still rethrows, or when
   * its process dies in the handler.
   *
   * <p>A kill during the move may repeat the message, but cannot lose it. If it cannot be moved, it
   * stays at the front of the queue, and drains throw {@link DeadLetterException}. That FIFO is
   * created whenever it is missing, with the default capacity and the mode of the receiver's queue.
   *
   * <p>Senders ignore this option. Opening a ring's receiver or a watcher with it throws {@link
   * IllegalArgumentException}.
   *
   * @throws IllegalArgumentException unless {@code attempts} is positive
   */
  public QueueOptions withDeadLetters(String name, int attempts) {
    return withDeadLetters(new DeadLetters(QueueName.of(name), attempts));
  }

  /** As {@link #withDeadLetters(String, int)}. */
  public QueueOptions withDeadLetters(Path file, int attempts) {
    return withDeadLetters(new DeadLetters(QueueName.of(file), attempts));
  }

  private QueueOptions withDeadLetters(DeadLetters choice) {
    return new QueueOptions(settings.withDeadLetters(choice));
  }

  /**
   * Makes opening throw {@link java.nio.file.NoSuchFileException} rather than create the queue, or
   * a receiver's group.
   */
  public QueueOptions mustExist() {
    return new QueueOptions(settings.withFlags(NativeQueues.MUST_CREATE, NativeQueues.MUST_EXIST));
  }

  /** Makes opening throw {@link java.nio.file.FileAlreadyExistsException} if the queue exists. */
  public QueueOptions mustCreate() {
    return new QueueOptions(settings.withFlags(NativeQueues.MUST_EXIST, NativeQueues.MUST_CREATE));
  }
}

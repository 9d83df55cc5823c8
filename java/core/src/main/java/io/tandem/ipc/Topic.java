package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueName;
import java.io.IOException;
import java.nio.file.Path;

/**
 * Publish and subscribe between Java and C processes, through a shared file and with no broker.
 *
 * <pre>{@code
 * try (TopicSender out = Topic.openSender("ticks");
 *     TopicReceiver in = Topic.openReceiver("ticks", "risk")) {
 *   out.put(bytes);
 *   in.drain(message -> check(message), 100);
 * }
 * }</pre>
 *
 * <p>Every <em>group</em> gets every message, and handles each sender's messages in order, however
 * many receivers it has. Its receivers handle different senders in parallel. What a closed or dead
 * sender had sent comes before anything from a sender that opens later.
 *
 * <p>To spread one sender's work, give the topic {@linkplain QueueOptions#withPartitions
 * partitions}, and send {@linkplain TopicSender#forKey by key}. The order then holds within each
 * partition, and one receiver of a group handles a partition at a time.
 *
 * <p>A group outlives its receivers. One that falls a whole ring behind makes that ring's sender
 * wait, until the group catches up or is removed. A new group gets the history that the rings still
 * hold, and counts what it has {@link TopicReceiver#missed}. With no group, a topic keeps what fits
 * and is then full. A sender that has had no room for 3 seconds says why, once, through the {@link
 * System.Logger} "io.tandem". A group's name has 1 to 255 bytes of UTF-8 and no control character.
 *
 * <p>A <em>watcher</em> has no group and never makes a sender wait. If a sender overwrites messages
 * that it has not read, it skips to the oldest that are left, and counts what it missed.
 *
 * <p>Any thread may use any handle, and the calls on one handle take turns, so threads that must
 * work in parallel each open their own. Then sending is wait-free. Receiving is not lock-free: a
 * receiver that is stopped keeps its group from the sender or the partition that it has in hand.
 *
 * <p>Opening creates the topic if need be. Each ring has the full capacity, 16 MiB by default, and
 * is sized and used as a {@link Ring}'s is. Past 128 groups, 512 receivers in groups, or 512
 * senders divided by the number of partitions, opening throws {@link QueueBusyException}, and with
 * no space for another ring, {@link IOException}. {@link Queues} gives the rules for names, and the
 * other exceptions.
 */
public final class Topic {
  private Topic() {}

  /** Opens a sender, with a ring that has no live sender or else a new one. */
  public static TopicSender openSender(String name) throws IOException {
    return openSender(name, QueueOptions.defaults());
  }

  /** As {@link #openSender(String)}, as the options say. */
  public static TopicSender openSender(String name, QueueOptions options) throws IOException {
    return new TopicSender(QueueName.of(name), options);
  }

  /** Opens a sender, with a ring that has no live sender or else a new one. */
  public static TopicSender openSender(Path file) throws IOException {
    return openSender(file, QueueOptions.defaults());
  }

  /** As {@link #openSender(Path)}, as the options say. */
  public static TopicSender openSender(Path file, QueueOptions options) throws IOException {
    return new TopicSender(QueueName.of(file), options);
  }

  /** Opens a receiver in a group, creating the group if need be. */
  public static TopicReceiver openReceiver(String name, String group) throws IOException {
    return openReceiver(name, group, QueueOptions.defaults());
  }

  /** As {@link #openReceiver(String, String)}, as the options say. */
  public static TopicReceiver openReceiver(String name, String group, QueueOptions options)
      throws IOException {
    return new TopicReceiver(QueueName.of(name).inGroup(group), NativeQueues.TOPIC_MEMBER, options);
  }

  /** Opens a receiver in a group, creating the group if need be. */
  public static TopicReceiver openReceiver(Path file, String group) throws IOException {
    return openReceiver(file, group, QueueOptions.defaults());
  }

  /** As {@link #openReceiver(Path, String)}, as the options say. */
  public static TopicReceiver openReceiver(Path file, String group, QueueOptions options)
      throws IOException {
    return new TopicReceiver(QueueName.of(file).inGroup(group), NativeQueues.TOPIC_MEMBER, options);
  }

  /** Opens a watcher, which gets copies of what is sent from now on. */
  public static TopicReceiver openWatcher(String name) throws IOException {
    return openWatcher(name, QueueOptions.defaults());
  }

  /** As {@link #openWatcher(String)}, as the options say. */
  public static TopicReceiver openWatcher(String name, QueueOptions options) throws IOException {
    return new TopicReceiver(QueueName.of(name), NativeQueues.TOPIC_WATCHER, options);
  }

  /** Opens a watcher, which gets copies of what is sent from now on. */
  public static TopicReceiver openWatcher(Path file) throws IOException {
    return openWatcher(file, QueueOptions.defaults());
  }

  /** As {@link #openWatcher(Path)}, as the options say. */
  public static TopicReceiver openWatcher(Path file, QueueOptions options) throws IOException {
    return new TopicReceiver(QueueName.of(file), NativeQueues.TOPIC_WATCHER, options);
  }

  /**
   * Creates a group unless it exists, so that it misses nothing before its first receiver opens.
   * This creates the topic too, if need be.
   */
  public static void createGroup(String name, String group) throws IOException {
    createGroup(name, group, QueueOptions.defaults());
  }

  /** As {@link #createGroup(String, String)}, as the options say. They cannot be temporary. */
  public static void createGroup(String name, String group, QueueOptions options)
      throws IOException {
    Queues.FILES.createGroup(QueueName.of(name).inGroup(group), options.settings);
  }

  /** As {@link #createGroup(String, String)}. */
  public static void createGroup(Path file, String group) throws IOException {
    createGroup(file, group, QueueOptions.defaults());
  }

  /** As {@link #createGroup(String, String, QueueOptions)}. */
  public static void createGroup(Path file, String group, QueueOptions options) throws IOException {
    Queues.FILES.createGroup(QueueName.of(file).inGroup(group), options.settings);
  }

  /**
   * Removes a group, which frees the space of the messages that only it had yet to acknowledge.
   *
   * @throws java.nio.file.NoSuchFileException if there is no such topic or group
   * @throws QueueBusyException while the group has a receiver open
   */
  public static void removeGroup(String name, String group) throws IOException {
    Queues.FILES.removeGroup(QueueName.of(name).inGroup(group));
  }

  /** As {@link #removeGroup(String, String)}. */
  public static void removeGroup(Path file, String group) throws IOException {
    Queues.FILES.removeGroup(QueueName.of(file).inGroup(group));
  }
}

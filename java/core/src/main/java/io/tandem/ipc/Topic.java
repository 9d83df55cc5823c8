package io.tandem.ipc;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.records.RecordSide;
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
 * <p>Every <em>group</em> gets every message, in each sender's order, and a group's receivers share
 * its messages. A group outlives its receivers. One that falls a whole ring behind makes that
 * ring's sender wait, until the group catches up or is removed. A new group starts at the oldest
 * message that some group has yet to take. With no group, a topic keeps what fits and is then full.
 * A group's name has 1 to 255 bytes of UTF-8 and no control character.
 *
 * <p>A <em>watcher</em> has no group and never makes a sender wait. If a sender overwrites messages
 * that it has not read, it skips to that sender's recent messages, and counts what it {@link
 * TopicReceiver#missed}.
 *
 * <p>Each handle is for one thread at a time, except that any thread may call the methods of this
 * class. Sending is wait-free, and makes no native call unless a receiver sleeps or a group is just
 * being created. Receiving is lock-free.
 *
 * <p>Opening creates the topic if need be. Each sender has a ring of the full capacity, 16 MiB by
 * default, which is sized and used as a {@link Ring}'s is. Past 512 senders, 128 groups or 512
 * receivers in groups, opening throws {@link QueueBusyException}, and with no space for another
 * ring, {@link IOException}. {@link Queues} gives the rules for names, and the other exceptions.
 */
public abstract sealed class Topic implements AutoCloseable permits TopicSender, TopicReceiver {
  final QueueHandle handle;

  Topic(QueueName name, int role, QueueOptions options) throws IOException {
    handle = Queues.FILES.open(name, role, options.settings);
  }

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

  /** Returns the capacity of each sender's ring, in bytes. */
  public final long capacity() {
    return handle.capacity;
  }

  /** Returns the length of the longest message. An empty ring always has room for it. */
  public final int maxMessageLength() {
    return handle.maxLength;
  }

  /** Returns whether the queue's file has been removed. See {@link MessageSender#isRemoved}. */
  public final boolean isRemoved() {
    return handle.isRemoved();
  }

  /** Returns the topic's statistics, with those of each sender and each group. */
  public final QueueStats stats() {
    return handle.stats();
  }

  /**
   * Closes this handle. The messages and the groups remain. A send that is in progress on another
   * thread may throw, even though its message was sent. Closing again does nothing.
   */
  @Override
  public final void close() {
    loops().close();
  }

  abstract RecordSide loops();
}

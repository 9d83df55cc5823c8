package io.tandem.ipc;

import java.util.List;

/**
 * A queue's statistics. While the queue is in use, they may be from slightly different moments.
 * Later releases may add components.
 *
 * @param kind the kind of queue
 * @param capacity the capacity in bytes; a topic has this much in each ring
 * @param maxMessageLength the length of the longest message that the queue takes
 * @param messages how many messages are waiting; in a topic, until every group has acknowledged
 *     them
 * @param bytes how much of the capacity the waiting messages use
 * @param sent how many messages have been sent since the queue was created
 * @param received how many messages have been acknowledged or cleared since the queue was created.
 *     It never falls, so a message that a new group gets from the history is both received and
 *     waiting.
 * @param peers how many times the queue is open, in all processes
 * @param recoveries how many times messages or space were recovered from a process that died
 * @param senders a topic's rings, by number; other kinds have none
 * @param groups a topic's groups, by name; other kinds have none
 * @param inFlight how many messages the {@code holders} have taken and not yet acknowledged. A FIFO
 *     counts them among {@code messages} only if their holder has died. A topic always does, and
 *     counts a message here once for each group that is handling it. A ring has at most one message
 *     in flight, and reports it only from the second message of a drain on.
 * @param holders the receivers that have the messages in flight, by group and process id; a process
 *     is listed once for each batch that its threads hold
 * @param partitions how many partitions a topic has; other kinds have 1
 */
public record QueueStats(
    Kind kind,
    long capacity,
    int maxMessageLength,
    long messages,
    long bytes,
    long sent,
    long received,
    int peers,
    long recoveries,
    List<Sender> senders,
    List<Group> groups,
    long inFlight,
    List<Holder> holders,
    int partitions) {
  /** Makes unmodifiable copies of the lists. */
  public QueueStats {
    senders = List.copyOf(senders);
    groups = List.copyOf(groups);
    holders = List.copyOf(holders);
  }

  /** The kinds of queue. */
  public enum Kind {
    /** A {@link Fifo}. */
    FIFO,
    /** A {@link Ring}. */
    RING,
    /** A {@link Topic}. */
    TOPIC
  }

  /**
   * One ring of a topic, which has one sender at a time.
   *
   * @param ring the ring's number, counted from 0; its partition is this modulo the number of
   *     partitions
   * @param isOpen whether a live sender has the ring
   * @param messages how many of its messages the slowest group has yet to acknowledge
   * @param bytes how much of the ring's capacity is in use
   * @param sent how many messages have been sent by all the senders that have had the ring
   */
  public record Sender(int ring, boolean isOpen, long messages, long bytes, long sent) {}

  /**
   * One group of a topic.
   *
   * @param name the group's name
   * @param receivers how many receivers it has open
   * @param lag how many messages it has yet to acknowledge
   * @param lagBytes how much space those messages use, in all the senders' rings
   * @param inFlight how many of those messages its receivers have taken
   */
  public record Group(String name, int receivers, long lag, long lagBytes, long inFlight) {}

  /**
   * A receiver that has taken a batch of messages, and has yet to acknowledge all of it.
   *
   * @param processId its process's id, or 0 if that is unknown. This is only a hint: a process in a
   *     container has the id that it sees there, and a dead process's id may be reused.
   * @param messages how many of the messages in flight it has
   * @param group its group's name, which is empty unless the queue is a topic
   * @param isAlive false if it has died, and no other receiver has yet recovered its messages
   */
  public record Holder(long processId, long messages, String group, boolean isAlive) {}
}

package io.tandem.ipc;

import io.tandem.internal.queue.Figures;
import java.util.List;

/**
 * A queue's figures. While it is in use, they may be from slightly different moments. Immutable.
 */
public final class QueueStats {
  /** The kinds of queue. */
  public enum Kind {
    /** A {@link Fifo}. */
    FIFO,
    /** A {@link Ring}. */
    RING,
    /** A {@link Topic}. */
    TOPIC
  }

  /** The figures of one ring of a topic, which has one sender at a time. */
  public static final class Sender {
    private final Figures.Sender figures;

    private Sender(Figures.Sender figures) {
      this.figures = figures;
    }

    /** Returns the ring's number, counted from 0. */
    public int ring() {
      return figures.ring();
    }

    /** Returns whether a living sender has the ring. */
    public boolean isOpen() {
      return figures.isOpen();
    }

    /** Returns how many of its messages the slowest group has yet to finish. */
    public long messages() {
      return figures.messages();
    }

    /** Returns how much of the ring's capacity is in use. */
    public long bytes() {
      return figures.bytes();
    }

    /** Returns how many messages have been sent by all the senders that have had the ring. */
    public long sent() {
      return figures.sent();
    }

    @Override
    public String toString() {
      return figures.toString();
    }
  }

  /** The figures of one group of a topic. */
  public static final class Group {
    private final Figures.Group figures;

    private Group(Figures.Group figures) {
      this.figures = figures;
    }

    /** Returns the group's name. */
    public String name() {
      return figures.name();
    }

    /** Returns how many receivers it has open. */
    public int receivers() {
      return figures.receivers();
    }

    /** Returns how many messages it has yet to finish. */
    public long lag() {
      return figures.lag();
    }

    /** Returns how much room it keeps from the senders, in all their rings. */
    public long lagBytes() {
      return figures.lagBytes();
    }

    /** Returns how many messages of its {@link #lag} its receivers have taken. */
    public long inFlight() {
      return figures.inFlight();
    }

    @Override
    public String toString() {
      return figures.toString();
    }
  }

  /** A receiver that has taken a batch of messages, and has yet to finish it. */
  public static final class Holder {
    private final Figures.Holder figures;

    private Holder(Figures.Holder figures) {
      this.figures = figures;
    }

    /**
     * Returns its process's id, or 0 if that is unknown, as it is for version 0.1.0. This is only a
     * hint: a process in a container has the id that it sees there, and a dead one's may be reused.
     */
    public long processId() {
      return figures.processId();
    }

    /** Returns how many of the messages {@linkplain QueueStats#inFlight in flight} it has. */
    public long messages() {
      return figures.messages();
    }

    /** Returns its group's name, which is empty unless the queue is a topic. */
    public String group() {
      return figures.group();
    }

    /** Returns false if it has died, and no other receiver has yet taken its messages back. */
    public boolean isAlive() {
      return figures.isAlive();
    }

    @Override
    public String toString() {
      return figures.toString();
    }
  }

  private final Figures figures;

  QueueStats(Figures figures) {
    this.figures = figures;
  }

  /** Returns the kind of queue. */
  public Kind kind() {
    return Kind.valueOf(figures.kind());
  }

  /** Returns the capacity in bytes. A topic has this much for each sender. */
  public long capacity() {
    return figures.capacity();
  }

  /** Returns the length of the longest message that the queue takes. */
  public int maxMessageLength() {
    return figures.maxMessageLength();
  }

  /** Returns how many messages are waiting. In a topic, they wait until every group is done. */
  public long messages() {
    return figures.messages();
  }

  /**
   * Returns how many messages receivers have taken and not yet finished: the sum for all {@link
   * #holders}.
   *
   * <ul>
   *   <li>In a FIFO, they are not among {@link #messages} while their holder lives. A dead holder's
   *       count in both, since they wait for the next receiver.
   *   <li>In a topic, they are among {@link #messages}, but one counts here once for each group
   *       that has it in hand. A batch may count whole until all of it is finished.
   *   <li>In a ring, it is at most the first of {@link #messages}. The file shows that only from
   *       the second message of a drain on.
   * </ul>
   */
  public long inFlight() {
    return figures.inFlight();
  }

  /**
   * Returns who has the messages in flight, by group and process id. A process is listed once for
   * each batch that its threads hold.
   */
  public List<Holder> holders() {
    return figures.holders().stream().map(Holder::new).toList();
  }

  /** Returns how much of the capacity the waiting messages use. */
  public long bytes() {
    return figures.bytes();
  }

  /** Returns how many messages have been sent since the queue was created. */
  public long sent() {
    return figures.sent();
  }

  /** Returns how many messages have been finished or cleared since the queue was created. */
  public long received() {
    return figures.received();
  }

  /** Returns how many times the queue is open, in all processes. */
  public int peers() {
    return figures.peers();
  }

  /** Returns how often something has been taken back from a dead process. */
  public long recoveries() {
    return figures.recoveries();
  }

  /** Returns a topic's rings, by number. Other kinds have none. */
  public List<Sender> senders() {
    return figures.senders().stream().map(Sender::new).toList();
  }

  /** Returns a topic's groups, by name. Other kinds have none. */
  public List<Group> groups() {
    return figures.groups().stream().map(Group::new).toList();
  }

  @Override
  public String toString() {
    return "%s[messages=%d, bytes=%d, capacity=%d, sent=%d, received=%d, peers=%d, recoveries=%d]"
        .formatted(
            kind(), messages(), bytes(), capacity(), sent(), received(), peers(), recoveries());
  }
}

package io.tandem.cli.queue;

import io.tandem.cli.text.Units;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Kind;
import io.tandem.ipc.TopicReceiver;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How the commands open a queue of any kind. */
public final class QueueOpener {
  public static final QueueOptions EXISTING = QueueOptions.defaults().mustExist();

  /** Opens one handle. */
  public interface Opener<T> {
    T open(QueueOptions options) throws IOException;
  }

  private QueueOpener() {}

  /** Creates a FIFO if there is no queue. */
  public static MessageSender sender(QueueRef queue) throws IOException {
    Kind kind = queue.kindOr(Kind.FIFO);
    return orCreate(
        queue, kind, QueueOptions.defaults(), options -> queue.openSender(kind, options));
  }

  /** Creates a FIFO if there is no queue, or with a group a topic. */
  public static MessageReceiver receiver(
      QueueRef queue, @Nullable String group, QueueOptions options) throws IOException {
    Kind kind = queue.kindOr(group == null ? Kind.FIFO : Kind.TOPIC);
    Opener<MessageReceiver> opener = receiverOf(queue, kind, group);
    boolean isNewGroup = group != null && lacksGroup(queue, group);
    MessageReceiver receiver = orCreate(queue, kind, options, opener);
    if (isNewGroup && receiver instanceof TopicReceiver topic) {
      // A mistyped group would persist, and eventually block the senders.
      System.err.println("tandem: created the group \"" + group + "\" of " + queue);
      if (topic.missed() > 0) {
        System.err.println("tandem: missed " + Units.plural(topic.missed(), "message"));
      }
    }
    return receiver;
  }

  private static boolean lacksGroup(QueueRef queue, String name) throws IOException {
    try {
      return findGroup(queue.stats(), name).isEmpty();
    } catch (NoSuchFileException e) {
      return true;
    }
  }

  /** Reports a queue that it creates, so that the user notices a mistyped name. */
  private static <T> T orCreate(QueueRef queue, Kind kind, QueueOptions options, Opener<T> opener)
      throws IOException {
    try {
      return opener.open(options.mustExist());
    } catch (NoSuchFileException missing) {
      try {
        T created = opener.open(options.mustCreate());
        System.err.println("tandem: created the " + QueueRef.nounFor(kind) + " " + queue);
        return created;
      } catch (IOException e) {
        // Only the group may be missing, or another process may have just created the queue.
        // Otherwise this fails in the same way.
        return opener.open(options);
      }
    }
  }

  /** A topic needs a group, and the other kinds must have none. */
  public static Opener<MessageReceiver> receiverOf(
      QueueRef queue, Kind kind, @Nullable String group) {
    if (group != null) {
      if (kind != Kind.TOPIC) {
        throw queue.wrongKind(
            "--group needs a topic", kind, "leave it out to receive from this queue");
      }
      return options -> queue.openInGroup(group, options);
    }
    return switch (kind) {
      case FIFO -> queue::openFifo;
      case RING -> queue::openRingReceiver;
      case TOPIC ->
          throw new IllegalArgumentException(
              queue + " is a topic; add --group GROUP to receive, or watch it with tandem tail");
    };
  }

  public static Optional<QueueStats.Group> findGroup(QueueStats stats, String name) {
    return stats.groups().stream().filter(group -> group.name().equals(name)).findFirst();
  }
}

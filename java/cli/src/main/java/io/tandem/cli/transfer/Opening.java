package io.tandem.cli.transfer;

import io.tandem.cli.queue.QueueRef;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Kind;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How the commands open a queue of any kind. */
final class Opening {
  static final QueueOptions EXISTING = QueueOptions.defaults().mustExist();

  interface Opener<T> {
    T open(QueueOptions options) throws IOException;
  }

  private Opening() {}

  /** It says so if it creates the queue, so that a mistyped name shows. */
  static <T> T orCreate(QueueRef queue, Kind kind, Opener<T> opener) throws IOException {
    try {
      return opener.open(EXISTING);
    } catch (NoSuchFileException missing) {
      try {
        T created = opener.open(QueueOptions.defaults().mustCreate());
        System.err.println("tandem: created the " + QueueRef.nounFor(kind) + " " + queue);
        return created;
      } catch (IOException e) {
        // A rival may have created it, or taken the space for it. If not, this fails the same way.
        return opener.open(QueueOptions.defaults());
      }
    }
  }

  /** A topic needs a group, and the other kinds must have none. */
  static Opener<MessageReceiver> receiverOf(QueueRef queue, Kind kind, @Nullable String group) {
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

  static Optional<QueueStats.Group> findGroup(QueueStats stats, String name) {
    return stats.groups().stream().filter(group -> group.name().equals(name)).findFirst();
  }
}

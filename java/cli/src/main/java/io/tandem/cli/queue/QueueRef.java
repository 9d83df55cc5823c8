package io.tandem.cli.queue;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Kind;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Ring;
import io.tandem.ipc.Topic;
import io.tandem.ipc.TopicReceiver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;

/**
 * A queue as the user named it: by a path if the text has a slash, which no name has. A name is not
 * turned into a path here, since the library checks names and makes their folder.
 */
public record QueueRef(String text) {
  public static final String HELP = "a name in $TANDEM_DIR, or a path with a slash.";

  private boolean isPath() {
    return text.contains("/");
  }

  private Path file() {
    // A Path would drop the slash, and "orders/" would mean a file in the working folder.
    if (text.endsWith("/")) {
      throw new IllegalArgumentException(
          this + " ends with '/', so it is a folder; name a queue in it");
    }
    return isPath() ? Path.of(text) : Queues.directory().resolve(text);
  }

  public boolean exists() {
    return Files.exists(file());
  }

  /** The queue must exist. */
  public Path realPath() throws IOException {
    return file().toRealPath();
  }

  /** Both queues must exist. */
  public boolean isSameAs(QueueRef other) throws IOException {
    return Files.isSameFile(file(), other.file());
  }

  public QueueStats stats() throws IOException {
    return isPath() ? Queues.stats(file()) : Queues.stats(text);
  }

  /** Returns the queue's kind, or the one that the command would create. */
  public Kind kindOr(Kind ifMissing) throws IOException {
    try {
      return stats().kind();
    } catch (NoSuchFileException e) {
      return ifMissing;
    }
  }

  public List<byte[]> peek(int count) throws IOException {
    return isPath() ? Queues.peek(file(), count) : Queues.peek(text, count);
  }

  public void check() throws IOException {
    if (isPath()) {
      Queues.check(file());
    } else {
      Queues.check(text);
    }
  }

  public long clear() throws IOException {
    return isPath() ? Queues.clear(file()) : Queues.clear(text);
  }

  public void remove() throws IOException {
    if (isPath()) {
      Queues.remove(file());
    } else {
      Queues.remove(text);
    }
  }

  public void createGroup(String group, QueueOptions options) throws IOException {
    if (isPath()) {
      Topic.createGroup(file(), group, options);
    } else {
      Topic.createGroup(text, group, options);
    }
  }

  public void removeGroup(String group) throws IOException {
    if (isPath()) {
      Topic.removeGroup(file(), group);
    } else {
      Topic.removeGroup(text, group);
    }
  }

  public MessageSender openSender(Kind kind, QueueOptions options) throws IOException {
    return switch (kind) {
      case FIFO -> openFifo(options);
      case RING -> isPath() ? Ring.openSender(file(), options) : Ring.openSender(text, options);
      case TOPIC -> isPath() ? Topic.openSender(file(), options) : Topic.openSender(text, options);
    };
  }

  public Fifo openFifo(QueueOptions options) throws IOException {
    return isPath() ? Fifo.open(file(), options) : Fifo.open(text, options);
  }

  public MessageReceiver openRingReceiver(QueueOptions options) throws IOException {
    return isPath() ? Ring.openReceiver(file(), options) : Ring.openReceiver(text, options);
  }

  public TopicReceiver openInGroup(String group, QueueOptions options) throws IOException {
    return isPath()
        ? Topic.openReceiver(file(), group, options)
        : Topic.openReceiver(text, group, options);
  }

  public TopicReceiver openWatcher(QueueOptions options) throws IOException {
    return isPath() ? Topic.openWatcher(file(), options) : Topic.openWatcher(text, options);
  }

  /** Returns the error for something that only another kind of queue can do. */
  public IllegalArgumentException wrongKind(String need, Kind found, String advice) {
    return new IllegalArgumentException(
        "%s, and %s is a %s; %s".formatted(need, this, nounFor(found), advice));
  }

  public static String nounFor(Kind kind) {
    return switch (kind) {
      case FIFO -> "FIFO";
      case RING -> "ring";
      case TOPIC -> "topic";
    };
  }

  /** Returns the name in quotes, for use in messages. */
  @Override
  public String toString() {
    return '"' + text + '"';
  }
}

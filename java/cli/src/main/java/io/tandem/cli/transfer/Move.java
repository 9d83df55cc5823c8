package io.tandem.cli.transfer;

import static io.tandem.cli.queue.QueueRemovedException.CHECK_PERIOD;

import io.tandem.cli.jvm.Signals;
import io.tandem.cli.queue.QueueFullException;
import io.tandem.cli.queue.QueueOpener;
import io.tandem.cli.queue.QueueRef;
import io.tandem.cli.queue.QueueRemovedException;
import io.tandem.cli.queue.TooLongException;
import io.tandem.cli.text.Units;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.QueueStats.Kind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "move",
    description = {
      "Move the waiting messages to another queue, for example to retry dead letters.",
      "It moves no more than were waiting when it started. A message leaves FROM only once it is in"
          + " TO, so a kill can repeat a message, and cannot lose one."
    },
    footer = {"  tandem move jobs.dead jobs", "  tandem move jobs.dead jobs --count 1"})
public final class Move implements Callable<Integer> {
  /** A batch keeps other receivers from its messages, so batches are small. */
  private static final int MESSAGES_PER_DRAIN = 64;

  @Parameters(index = "0", paramLabel = "FROM", description = "The source: " + QueueRef.HELP)
  private QueueRef from = new QueueRef("");

  @Parameters(index = "1", paramLabel = "TO", description = "Another queue, which must exist.")
  private QueueRef to = new QueueRef("");

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "If FROM is a topic: move the messages that are waiting for this group.")
  private @Nullable String group;

  @Option(
      names = "--count",
      paramLabel = "N",
      converter = Units.Count.class,
      description = "Move at most N messages.")
  private long count = Long.MAX_VALUE;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Units.Time.class,
      description = "Fail if TO stays full for this long; 2s by default.")
  private Duration timeout = Duration.ofSeconds(2);

  private long moved;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Kind fromKind = from.stats().kind();
    Kind toKind = to.stats().kind();
    if (from.isSameAs(to)) {
      throw new IllegalArgumentException(
          "cannot move from %s to %s: they are the same queue".formatted(from, to));
    }
    QueueOpener.Opener<MessageReceiver> opener = QueueOpener.receiverOf(from, fromKind, group);
    try (MessageSender target = to.openSender(toKind, QueueOpener.EXISTING);
        MessageReceiver source = opener.open(QueueOpener.EXISTING)) {
      // The limit is fixed now, so that messages that come back cannot keep the move running.
      // It is read after opening, because that recovers the batch of a move that was killed.
      long limit = Math.min(count, waiting());
      Signals.closeOnSignal(source, () -> moveUpTo(limit, source, target));
    }
    return 0;
  }

  private long waiting() throws IOException {
    QueueStats stats = from.stats();
    if (group == null) {
      return stats.messages();
    }
    String problem = "the topic %s has no group \"%s\"".formatted(from, group);
    return QueueOpener.findGroup(stats, group)
        .orElseThrow(() -> new NoSuchFileException(null, null, problem))
        .lag();
  }

  private void moveUpTo(long limit, MessageReceiver source, MessageSender target)
      throws InterruptedException {
    MessageHandler handler =
        message -> {
          // Throwing counts as a failed delivery, but nothing else leaves a message in its place.
          try {
            deliver(message, target);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted; " + outcome(), e);
          }
        };
    for (int drained = 1; drained > 0 && moved < limit; ) {
      int most = (int) Math.min(limit - moved, MESSAGES_PER_DRAIN);
      drained = source.drain(handler, most, CHECK_PERIOD);
    }
    System.out.println(from.text() + ": moved " + moved + " to " + to.text());
  }

  private void deliver(ByteBuffer message, MessageSender target)
      throws IOException, InterruptedException {
    if (message.remaining() > target.maxMessageLength()) {
      throw new TooLongException(
          "the next message has %d bytes, and %s takes at most %d; %s"
              .formatted(message.remaining(), to, target.maxMessageLength(), outcome()));
    }
    boolean isSent = offer(message, target);
    if (target.isRemoved()) {
      throw new QueueRemovedException(to, outcome() + ", but those moved may never be received");
    }
    if (!isSent) {
      throw new QueueFullException(
          "%s is full; %s; start a receiver, or wait longer with --timeout"
              .formatted(to, outcome()));
    }
    moved++;
  }

  /** It gives up early if the queue is removed, since nobody may be left to make room. */
  private boolean offer(ByteBuffer message, MessageSender target) throws InterruptedException {
    Duration left = timeout;
    for (;
        left.compareTo(CHECK_PERIOD) > 0 && !target.isRemoved();
        left = left.minus(CHECK_PERIOD)) {
      if (target.offer(message, CHECK_PERIOD)) {
        return true;
      }
    }
    return !target.isRemoved() && target.offer(message, left);
  }

  private String outcome() {
    return "moved %d, and the rest are still in %s".formatted(moved, from);
  }
}

package io.tandem.cli.transfer;

import io.tandem.cli.queue.QueueCommand;
import io.tandem.cli.queue.QueueFullException;
import io.tandem.cli.queue.QueueOpener;
import io.tandem.cli.queue.QueueRemovedException;
import io.tandem.cli.text.Units;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueStats.Kind;
import io.tandem.ipc.TopicSender;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "send",
    description = {
      "Send each line of a file as a message.",
      "Lines are split at LF, and no other byte is touched. It waits while the queue is full, and"
          + " creates a FIFO if there is no queue."
    },
    footer = {
      "  tandem send orders orders.txt",
      "  tandem send orders orders.txt --timeout 10s",
      "  echo stop | tandem send orders --front",
      "  echo buy | tandem send trades --key ACME",
      "  tar c photos | tandem send backup --raw"
    })
public final class Send extends QueueCommand {
  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "FILE",
      description = "A file or a named pipe; standard input by default.")
  private String file = Input.STANDARD;

  @Option(names = "--raw", description = "Send the bytes exactly, in pieces, for recv --raw.")
  private boolean raw;

  @Option(
      names = "--front",
      description = "Put each line ahead of all that are waiting, so the last line ends up first.")
  private boolean front;

  @Option(
      names = "--key",
      paramLabel = "TEXT",
      description = "Send to this key's partition of a topic, as forKey does for a String.")
  private @Nullable String key;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Units.Time.class,
      description = "Fail if the queue stays full for this long, such as 0, 2s or 1m30s.")
  private Duration timeout = ChronoUnit.FOREVER.getDuration();

  @Override
  protected void run() throws IOException, InterruptedException, ExecutionException {
    if (raw && front) {
      throw new IllegalArgumentException("--front would reverse the pieces of a --raw stream");
    }
    try (Input input = new Input(file)) {
      Kind kind = key == null ? queue.kindOr(Kind.FIFO) : queue.stats().kind();
      if (key != null && kind != Kind.TOPIC) {
        throw queue.wrongKind("--key needs a topic", kind, "leave it out to send in order");
      }
      if (front && kind != Kind.FIFO) {
        throw queue.wrongKind("--front needs a FIFO", kind, "leave it out to send in order");
      }
      try (MessageSender sender = QueueOpener.sender(queue);
          Progress progress = new Progress(input.size())) {
        MessageSender target =
            key != null && sender instanceof TopicSender topic ? topic.forKey(key) : sender;
        // Nothing can interrupt a read of idle input, so this thread stays free to end the command.
        FutureTask<Void> sending =
            new FutureTask<>(
                () -> {
                  sendAll(input, target, progress);
                  return null;
                });
        Thread thread = new Thread(sending, "send");
        thread.setDaemon(true);
        thread.start();
        boolean hasEnded;
        do {
          thread.join(QueueRemovedException.CHECK_PERIOD.toMillis());
          hasEnded = sending.isDone();
          if (sender.isRemoved()) {
            throw new QueueRemovedException(queue, "what was sent may never be received");
          }
        } while (!hasEnded);
        sending.get();
      }
    }
  }

  private void sendAll(Input input, MessageSender sender, Progress progress)
      throws IOException, InterruptedException {
    Splitter splitter = new Splitter(input, sender.maxMessageLength(), raw);
    for (ByteBuffer message = splitter.next(); message != null; message = splitter.next()) {
      boolean isSent =
          front ? ((Fifo) sender).offerFirst(message, timeout) : sender.offer(message, timeout);
      if (!isSent) {
        String sent =
            raw
                ? Units.plural(splitter.bytesConsumed() - message.remaining(), "byte")
                : Units.plural(splitter.messagesCut() - 1, "line");
        throw new QueueFullException(
            "%s is full, and the --timeout has passed; sent only the first %s"
                .formatted(queue, sent));
      }
      progress.update(splitter.bytesConsumed());
    }
  }
}

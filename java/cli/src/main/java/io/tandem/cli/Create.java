package io.tandem.cli;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Ring;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "create",
    description = "Create a queue.",
    footer = {"  tandem create orders --capacity 64M --mode 0660", "  tandem create ticks --ring"})
final class Create extends QueueCommand {
  @Option(
      names = "--capacity",
      paramLabel = "SIZE",
      converter = Units.Size.class,
      description = "In bytes, or with K, M or G for powers of 1024; 16M by default.")
  private @Nullable Long capacity;

  @Option(
      names = "--mode",
      paramLabel = "OCTAL",
      converter = Units.Mode.class,
      description = "The file's permissions, whatever the umask; 0600 by default.")
  private @Nullable Integer mode;

  @Option(
      names = "--ring",
      description = "Make a ring, for one sender and one receiver, not a FIFO.")
  private boolean ring;

  @Override
  void run() throws IOException {
    QueueOptions options = QueueOptions.defaults().mustCreate();
    options = capacity == null ? options : options.withCapacity(capacity);
    options = mode == null ? options : options.withMode(mode);
    (ring ? Ring.openSender(name, options) : Fifo.open(name, options)).close();
  }
}

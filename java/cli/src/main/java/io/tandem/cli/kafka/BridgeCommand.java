package io.tandem.cli.kafka;

import io.tandem.cli.queue.Opening;
import io.tandem.cli.queue.QueueCommand;
import io.tandem.cli.queue.QueueRef;
import io.tandem.ipc.MessageSender;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What export and import share. */
abstract class BridgeCommand extends QueueCommand {
  private static final String SERVERS = "bootstrap.servers";

  @Option(
      names = "--bootstrap-server",
      paramLabel = "HOST:PORT",
      description = "A broker, or several with commas. It may be in the --config instead.")
  private @Nullable String servers;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A properties file for Kafka's client, as for TLS and SASL.")
  private @Nullable Path config;

  @Option(
      names = "--dead-letters",
      paramLabel = "NAME",
      description = "Move what the other side cannot take to this queue, and go on.")
  private @Nullable QueueRef deadLetters;

  /** Opens the queue, and passes its bridge to {@link #carry}. */
  abstract void bridge(Bridges bridges, Map<String, String> settings)
      throws IOException, InterruptedException;

  abstract String topic();

  /** Makes a bridge once the dead letters are open. */
  interface Builder {
    Bridges.Bridge build(Bridges.Request request);
  }

  @Override
  protected final void run() throws IOException, InterruptedException {
    Map<String, String> settings = config == null ? new HashMap<>() : ConfigFile.read(config);
    if (servers != null) {
      settings.put(SERVERS, servers);
    }
    if (settings.getOrDefault(SERVERS, "").isBlank()) {
      throw new IllegalArgumentException(
          "give --bootstrap-server HOST:PORT, or a --config that sets " + SERVERS);
    }
    Bridges bridges = Bridges.load();
    bridges.checkTopic(topic()); // before a queue or a group is created for it
    bridge(bridges, settings);
  }

  /** Returns how many messages it carried before a signal came. */
  final long carry(Map<String, String> settings, Builder builder)
      throws IOException, InterruptedException {
    try (MessageSender dead = deadLetters == null ? null : openDeadLetters(deadLetters)) {
      return Termination.run(
          builder.build(new Bridges.Request(topic(), settings, dead, BridgeCommand::tell)));
    }
  }

  private MessageSender openDeadLetters(QueueRef dead) throws IOException {
    if (dead.exists() && dead.isSameAs(queue)) {
      throw new IllegalArgumentException(queue + " cannot be its own dead letters");
    }
    return Opening.sender(dead);
  }

  static void tell(String line) {
    System.err.println("tandem: " + line);
  }
}

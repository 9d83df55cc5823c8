package io.tandem.cli.kafka;

import io.tandem.cli.jvm.Signals;
import io.tandem.cli.queue.QueueCommand;
import io.tandem.cli.queue.QueueOpener;
import io.tandem.cli.queue.QueueRef;
import io.tandem.cli.queue.TooLongException;
import io.tandem.ipc.MessageSender;
import io.tandem.kafka.BridgeOptions;
import io.tandem.kafka.KafkaBridge;
import io.tandem.kafka.RefusedMessageException;
import java.io.IOException;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The options and steps that export and import share. Every command loads this class and its
 * subclasses, but only {@code tandem kafka} has Kafka's client on its class path, so they must not
 * name the client's types.
 */
abstract class BridgeCommand extends QueueCommand {
  private static final String SERVERS = "bootstrap.servers";

  @Option(
      names = "--bootstrap-server",
      paramLabel = "HOST:PORT",
      description =
          "A broker, or a comma-separated list of brokers. It may be in the --config instead.")
  private @Nullable String servers;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A properties file for Kafka's client, in UTF-8, such as for TLS and SASL.")
  private @Nullable Path config;

  @Option(
      names = "--dead-letters",
      paramLabel = "NAME",
      description = "Move messages that are too long or null to this queue, and continue.")
  private @Nullable QueueRef deadLetters;

  /** Opens the queue, and calls {@link #runBridge}. */
  abstract void bridge(Map<String, String> settings) throws IOException, InterruptedException;

  abstract String topic();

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
    try {
      KafkaBridge.checkTopicName(topic()); // before a queue or a group is created for it
    } catch (NoClassDefFoundError e) {
      throw new UnsupportedOperationException(
          "Kafka's client is not on the class path; run this command with bin/tandem", e);
    }
    bridge(settings);
  }

  /** Runs a bridge until a signal stops it, and returns how many messages it transferred. */
  final long runBridge(Map<String, String> settings, Function<BridgeOptions, KafkaBridge> factory)
      throws IOException, InterruptedException {
    BridgeOptions options = BridgeOptions.of(settings).withNotices(BridgeCommand::tell);
    try (MessageSender dead = deadLetters == null ? null : openDeadLetters(deadLetters)) {
      KafkaBridge bridge = factory.apply(dead == null ? options : options.withDeadLetters(dead));
      Signals.stopOnSignal(bridge::stop, bridge::run);
      return bridge.messages();
    } catch (RefusedMessageException e) {
      String advice = e.getMessage() + "; see --dead-letters";
      throw e.isTooLong() ? new TooLongException(advice) : new IOException(advice, e);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(e.getMessage(), e); // for the exit code of a bad option
    }
  }

  private MessageSender openDeadLetters(QueueRef dead) throws IOException {
    if (dead.exists() && dead.isSameAs(queue)) {
      throw new IllegalArgumentException(queue + " cannot be its own dead letters");
    }
    return QueueOpener.sender(dead);
  }

  static void tell(String line) {
    System.err.println("tandem: " + line);
  }
}

package io.tandem.kafka;

import io.tandem.ipc.MessageSender;
import java.lang.System.Logger.Level;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Consumer;
import org.apache.kafka.clients.CommonClientConfigs;
import org.jspecify.annotations.Nullable;

/** How a {@link KafkaBridge} works. Immutable: each method returns new options. */
public final class BridgeOptions {
  final Map<String, Object> settings;
  final @Nullable MessageSender deadLetters;
  final Consumer<String> notices;

  private BridgeOptions(
      Map<String, Object> settings, @Nullable MessageSender deadLetters, Consumer<String> notices) {
    this.settings = settings;
    this.deadLetters = deadLetters;
    this.notices = notices;
  }

  /**
   * Returns options with a copy of the settings of Kafka's client, such as {@link Properties} with
   * their defaults. A setting that would break a bridge's promises, as {@code acks=1} would, is
   * ignored with a notice.
   *
   * @throws IllegalArgumentException if they have no {@code bootstrap.servers}
   */
  public static BridgeOptions of(Map<?, ?> kafkaSettings) {
    Map<String, Object> copy = new HashMap<>();
    if (kafkaSettings instanceof Properties properties) { // as a map, they hide their defaults
      properties
          .stringPropertyNames()
          .forEach(name -> copy.put(name, properties.getProperty(name)));
    }
    kafkaSettings.forEach((name, value) -> copy.put(name.toString(), value));
    if (ClientSettings.textOf(copy, CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG).isEmpty()) {
      throw new IllegalArgumentException("Kafka's settings have no bootstrap.servers");
    }
    System.Logger log = System.getLogger(KafkaBridge.class.getName());
    return new BridgeOptions(Map.copyOf(copy), null, line -> log.log(Level.WARNING, line));
  }

  /**
   * Sends each message that is too long for the other side to this queue, with a notice, and goes
   * on. A record with a null value becomes an empty message there. If this queue cannot take one
   * either, the bridge ends as it would with none. Nothing else may use the handle while the bridge
   * runs.
   */
  public BridgeOptions withDeadLetters(MessageSender queue) {
    return new BridgeOptions(settings, Objects.requireNonNull(queue, "queue"), notices);
  }

  /**
   * Sets the listener for the one-line notices of waits and dead letters, from any of the bridge's
   * threads. By default they are warnings of the {@link System.Logger} that is named after {@link
   * KafkaBridge}.
   */
  public BridgeOptions withNotices(Consumer<String> listener) {
    return new BridgeOptions(settings, deadLetters, Objects.requireNonNull(listener, "listener"));
  }
}

package io.tandem.kafka;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * The user's settings, with those that the delivery guarantees require and the bridge's own
 * defaults.
 */
final class ClientSettings {
  /** In milliseconds it is 24 days, after which the exporter starts again. */
  private static final String UNLIMITED = Integer.toString(Integer.MAX_VALUE);

  private ClientSettings() {}

  static Map<String, Object> forProducer(BridgeOptions options) {
    Map<String, Object> settings = new HashMap<>(options.settings);
    settings.putIfAbsent("batch.size", "131072");
    settings.putIfAbsent("max.request.size", "33554432"); // so the brokers' limit is the only one
    settings.put("key.serializer", ByteArraySerializer.class);
    settings.put("value.serializer", ByteArraySerializer.class);
    if (settings.remove("transactional.id") != null) {
      options.notices.accept("ignoring transactional.id, since the bridge makes no transactions");
    }
    settings.computeIfPresent("acks", (name, acks) -> acks.toString().replace("-1", "all"));
    enforce(
        options,
        settings,
        Map.of(
            "acks", "all",
            "enable.idempotence", "true", // otherwise a retry could reorder records
            "retries", UNLIMITED,
            "delivery.timeout.ms", UNLIMITED, // an expired record would leave a gap
            "max.block.ms", UNLIMITED));
    return settings;
  }

  static Map<String, Object> forConsumer(BridgeOptions options) {
    Map<String, Object> settings = new HashMap<>(options.settings);
    settings.putIfAbsent("isolation.level", "read_committed");
    settings.putIfAbsent("allow.auto.create.topics", "false");
    // The group waits this long for a killed importer. In the newer protocol, the brokers set it.
    if (!textOf(settings, "group.protocol").equalsIgnoreCase("consumer")
        && !settings.containsKey("heartbeat.interval.ms")) {
      settings.putIfAbsent("session.timeout.ms", "10000");
    }
    settings.put("key.deserializer", ByteArrayDeserializer.class);
    settings.put("value.deserializer", ByteArrayDeserializer.class);
    enforce(
        options, settings, Map.of("enable.auto.commit", "false", "auto.offset.reset", "earliest"));
    settings.put(
        "auto.offset.reset", "none"); // the importer does that itself, so that it can report a gap
    return settings;
  }

  static Map<String, Object> forAdmin(BridgeOptions options) {
    Map<String, Object> settings = new HashMap<>(options.settings);
    settings.remove("default.api.timeout.ms");
    settings.remove("retries");
    return settings;
  }

  /** Empty if it is not set. */
  static String textOf(Map<String, Object> settings, String name) {
    return Objects.toString(settings.get(name), "").strip();
  }

  private static void enforce(
      BridgeOptions options, Map<String, Object> settings, Map<String, String> needed) {
    new TreeMap<>(needed)
        .forEach(
            (name, value) -> {
              if (settings.containsKey(name) && !textOf(settings, name).equalsIgnoreCase(value)) {
                options.notices.accept(
                    "ignoring the setting of %s, since the bridge needs %s".formatted(name, value));
              }
              settings.put(name, value);
            });
  }
}

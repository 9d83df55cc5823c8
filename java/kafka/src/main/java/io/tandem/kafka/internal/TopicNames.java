package io.tandem.kafka.internal;

/** Kafka's rule for a topic's name, which its client leaves to the brokers. */
public final class TopicNames {
  private TopicNames() {}

  public static void check(String name) {
    if (!name.matches("[A-Za-z0-9._-]{1,249}") || name.equals(".") || name.equals("..")) {
      throw new IllegalArgumentException(
          ("\"%s\" cannot be a Kafka topic, whose name has 1 to 249 ASCII letters, digits, dots,"
                  + " dashes and underscores")
              .formatted(name));
    }
  }
}

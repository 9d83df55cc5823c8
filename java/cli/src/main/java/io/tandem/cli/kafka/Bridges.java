package io.tandem.cli.kafka;

import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import java.io.IOException;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What the commands need of tandem-kafka. It is a service, so that they build without it. */
public interface Bridges {
  /** What a bridge needs besides its queue. */
  record Request(
      String topic,
      Map<String, String> settings,
      @Nullable MessageSender deadLetters,
      Consumer<String> notices) {}

  /** A bridge that has yet to run. */
  interface Bridge {
    /** Returns how many messages it carried before it was stopped. */
    long run() throws IOException, InterruptedException;

    void stop();
  }

  /** Throws if Kafka allows no such name. */
  void checkTopic(String name);

  Bridge exporting(MessageReceiver from, Request request);

  Bridge importing(MessageSender to, Request request);

  static Bridges load() {
    return ServiceLoader.load(Bridges.class)
        .findFirst()
        .orElseThrow(
            () ->
                new UnsupportedOperationException(
                    "the Kafka bridge is not on the class path; run it with bin/tandem"));
  }
}

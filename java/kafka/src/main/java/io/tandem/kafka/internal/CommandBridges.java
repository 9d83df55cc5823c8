package io.tandem.kafka.internal;

import io.tandem.cli.kafka.Bridges;
import io.tandem.cli.queue.TooLongException;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.kafka.BridgeOptions;
import io.tandem.kafka.KafkaBridge;
import io.tandem.kafka.RefusedMessageException;
import java.io.IOException;
import java.net.UnknownHostException;
import java.util.Objects;

/** The work of {@code tandem kafka}, whose options are in the command's own jar. */
public final class CommandBridges implements Bridges {
  @Override
  public void checkTopic(String name) {
    TopicNames.check(name);
  }

  @Override
  public Bridge exporting(MessageReceiver from, Request request) {
    return new Adapter(KafkaBridge.exporting(from, request.topic(), optionsOf(request)));
  }

  @Override
  public Bridge importing(MessageSender to, Request request) {
    return new Adapter(KafkaBridge.importing(to, request.topic(), optionsOf(request)));
  }

  private static BridgeOptions optionsOf(Request request) {
    BridgeOptions options = BridgeOptions.of(request.settings()).withNotices(request.notices());
    MessageSender deadLetters = request.deadLetters();
    return deadLetters == null ? options : options.withDeadLetters(deadLetters);
  }

  /** Throws what has the right exit code. */
  private record Adapter(KafkaBridge bridge) implements Bridge {
    @Override
    public long run() throws IOException, InterruptedException {
      try {
        bridge.run();
        return bridge.messages();
      } catch (RefusedMessageException e) {
        String advice = Objects.requireNonNull(e.getMessage()) + "; see --dead-letters";
        throw e.isTooLong() ? new TooLongException(advice) : new IOException(advice, e);
      } catch (UnknownHostException e) {
        throw new IllegalArgumentException(e.getMessage(), e);
      }
    }

    @Override
    public void stop() {
      bridge.stop();
    }
  }
}

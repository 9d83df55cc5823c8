package io.tandem.kafka;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * A thread that finds out why no message is moving. Kafka's clients retry silently, even when the
 * cause is a login that has stopped working. So when the bridge is idle, this thread asks the
 * brokers to describe the topic. It reports once that the bridge is waiting, and once that it has
 * resumed.
 */
final class ClusterMonitor {
  /** How long Kafka may take to acknowledge the records or the commit in flight. */
  static final Duration ACK_TIMEOUT = Duration.ofSeconds(5);

  private static final int TICK_MILLIS = 100;
  private static final int IDLE_TICKS = 20;
  private static final int ACK_TIMEOUT_TICKS = (int) ACK_TIMEOUT.toMillis() / TICK_MILLIS;
  private static final int PROBE_TIMEOUT_MILLIS = 3000;

  private final KafkaBridge bridge;
  private final ErrorTranslator errors;
  private final CountDownLatch ending = new CountDownLatch(1);
  private final Thread thread = new Thread(this::monitor, "tandem-kafka-monitor");

  // Only that thread uses the remaining fields.
  private @Nullable Admin admin;
  private @Nullable Future<?> probe;
  private long messages;
  private int quietTicks;
  private int unacknowledgedTicks;
  private int stoppingTicks;
  private boolean hasWarned;

  ClusterMonitor(KafkaBridge bridge) {
    this.bridge = bridge;
    errors = new ErrorTranslator(bridge.options.settings);
    thread.setDaemon(true);
    thread.start();
  }

  void end() throws InterruptedException {
    ending.countDown();
    thread.join();
  }

  private void monitor() {
    try {
      while (!ending.await(TICK_MILLIS, MILLISECONDS)) {
        tick();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      if (admin != null) {
        admin.close(Duration.ZERO);
      }
    }
  }

  private void tick() throws InterruptedException {
    long before = messages;
    messages = bridge.messages();
    if (messages != before) {
      quietTicks = 0;
      unacknowledgedTicks = 0;
      stoppingTicks = 0;
      probe = null;
      reportRecovery();
      return;
    }
    unacknowledgedTicks = bridge.isAwaitingKafka() ? unacknowledgedTicks + 1 : 0;
    if (bridge.isStopping() && ++stoppingTicks >= ACK_TIMEOUT_TICKS) {
      bridge.abandon();
    }
    if (probe == null && ++quietTicks >= IDLE_TICKS) {
      quietTicks = 0;
      sendProbe();
    } else if (probe != null && probe.isDone()) {
      checkProbe(probe);
      probe = null;
    }
  }

  private void sendProbe() {
    try {
      if (admin == null) {
        admin = Admin.create(ClientSettings.forAdmin(bridge.options));
      }
      DescribeTopicsOptions soon = new DescribeTopicsOptions().timeoutMs(PROBE_TIMEOUT_MILLIS);
      probe = admin.describeTopics(List.of(bridge.topic), soon).allTopicNames();
    } catch (KafkaException e) {
      warn("cannot be asked (" + errors.describe(e) + ")");
    }
  }

  private void checkProbe(Future<?> answer) throws InterruptedException {
    try {
      answer.get();
      if (unacknowledgedTicks == 0) {
        reportRecovery();
      } else if (unacknowledgedTicks >= ACK_TIMEOUT_TICKS) {
        warn("is not acknowledging records; a partition may lack a leader or replicas");
      }
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNull(e.getCause());
      if (cause instanceof AuthenticationException || cause instanceof AuthorizationException) {
        bridge.fail((KafkaException) cause);
      } else if (cause instanceof UnknownTopicOrPartitionException) {
        warn("has no topic \"" + bridge.topic + "\"");
      } else if (cause instanceof TimeoutException) {
        warn("does not answer; it is away, or the address or security.protocol is wrong");
      } else {
        warn("has a fault (" + errors.describe(cause) + ")");
      }
    }
  }

  private void warn(String trouble) {
    if (!hasWarned) {
      hasWarned = true;
      bridge.options.notices.accept("waiting, since " + errors.cluster() + " " + trouble);
    }
  }

  private void reportRecovery() {
    if (hasWarned) {
      hasWarned = false;
      bridge.options.notices.accept("going on, since " + errors.cluster() + " is ready");
    }
  }
}

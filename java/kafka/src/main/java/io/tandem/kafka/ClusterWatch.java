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
 * A thread that finds out why no message is moving. Kafka's clients try again in silence, even when
 * the cause is a login that has stopped working. So after a lull it asks the brokers about the
 * topic, and tells the user once that the bridge waits, and once that it goes on.
 */
final class ClusterWatch {
  /** How long Kafka may take to settle what is in hand. */
  static final Duration PATIENCE = Duration.ofSeconds(5);

  private static final int TICK_MILLIS = 100;
  private static final int LULL_TICKS = 20;
  private static final int PATIENCE_TICKS = (int) PATIENCE.toMillis() / TICK_MILLIS;
  private static final int ANSWER_MILLIS = 3000;

  private final KafkaBridge bridge;
  private final Complaints complaints;
  private final CountDownLatch ending = new CountDownLatch(1);
  private final Thread thread = new Thread(this::watch, "tandem-kafka-watch");

  // The rest are that thread's alone.
  private @Nullable Admin admin;
  private @Nullable Future<?> question;
  private long messages;
  private int quietTicks;
  private int owedTicks;
  private int stoppingTicks;
  private boolean hasComplained;

  ClusterWatch(KafkaBridge bridge) {
    this.bridge = bridge;
    complaints = new Complaints(bridge.options.settings);
    thread.setDaemon(true);
    thread.start();
  }

  void end() throws InterruptedException {
    ending.countDown();
    thread.join();
  }

  private void watch() {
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
      owedTicks = 0;
      stoppingTicks = 0;
      question = null;
      noteHealth();
      return;
    }
    owedTicks = bridge.isAwaitingKafka() ? owedTicks + 1 : 0;
    if (bridge.isStopping() && ++stoppingTicks >= PATIENCE_TICKS) {
      bridge.giveUp();
    }
    if (question == null && ++quietTicks >= LULL_TICKS) {
      quietTicks = 0;
      ask();
    } else if (question != null && question.isDone()) {
      hear(question);
      question = null;
    }
  }

  private void ask() {
    try {
      if (admin == null) {
        admin = Admin.create(ClientSettings.forAdmin(bridge.options));
      }
      DescribeTopicsOptions soon = new DescribeTopicsOptions().timeoutMs(ANSWER_MILLIS);
      question = admin.describeTopics(List.of(bridge.topic), soon).allTopicNames();
    } catch (KafkaException e) {
      complain("cannot be asked (" + complaints.wordsOf(e) + ")");
    }
  }

  private void hear(Future<?> answer) throws InterruptedException {
    try {
      answer.get();
      if (owedTicks == 0) {
        noteHealth();
      } else if (owedTicks >= PATIENCE_TICKS) {
        complain("is not acknowledging records; a partition may lack a leader or replicas");
      }
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNull(e.getCause());
      if (cause instanceof AuthenticationException || cause instanceof AuthorizationException) {
        bridge.fail((KafkaException) cause);
      } else if (cause instanceof UnknownTopicOrPartitionException) {
        complain("has no topic \"" + bridge.topic + "\"");
      } else if (cause instanceof TimeoutException) {
        complain("does not answer; it is away, or the address or security.protocol is wrong");
      } else {
        complain("has a fault (" + complaints.wordsOf(cause) + ")");
      }
    }
  }

  private void complain(String trouble) {
    if (!hasComplained) {
      hasComplained = true;
      bridge.options.notices.accept("waiting, since " + complaints.cluster() + " " + trouble);
    }
  }

  private void noteHealth() {
    if (hasComplained) {
      hasComplained = false;
      bridge.options.notices.accept("going on, since " + complaints.cluster() + " is ready");
    }
  }
}

package io.tandem.bench.messaging;

import io.tandem.bench.messaging.Transport.Receiver;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * One process of a trial: {@code ROLE NUMBER FOLDER SETUP...}. Each time it has opened something it
 * says "ready", and waits for a line of input.
 */
final class Worker {
  static final String PATH = "there";
  static final String RETURN_PATH = "back";

  enum Role {
    SENDER,
    RECEIVER,
    BOTH_AS_THREADS,
    PING,
    PONG,
    FIXED_RATE_SENDER,
    FIXED_RATE_RECEIVER,
    PACED_SENDER,
    STALLED_SENDER,
    GAP_WATCHER
  }

  private final Setup setup;
  private final int number;
  private final Link there;
  private final Link back;
  private final Transport transport;

  private Worker(Setup setup, int number, Path folder) {
    this.setup = setup;
    this.number = number;
    there =
        new Link(
            folder.resolve(PATH),
            setup.length(),
            setup.senders(),
            setup.manner(),
            isBroadcast() ? number : 0);
    back = new Link(folder.resolve(RETURN_PATH), setup.length(), 1, setup.manner(), 0);
    transport = setup.carrier().transport(there);
  }

  public static void main(String[] args) throws Exception {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          System.err.println("  " + failure);
          Runtime.getRuntime().halt(1);
        });
    Setup setup = Setup.parse(List.of(args).subList(3, args.length));
    new Worker(setup, Integer.parseInt(args[1]), Path.of(args[2])).run(Role.valueOf(args[0]));
    Runtime.getRuntime().halt(0);
  }

  private void run(Role role) throws Exception {
    switch (role) {
      case SENDER -> Streaming.send(ready(transport.sender(there)), number, setup);
      case RECEIVER -> Streaming.receive(ready(receiverOf(there)), setup);
      case BOTH_AS_THREADS -> streamBetweenThreads();
      case PING -> {
        Receiver replies = ready(receiverOf(back));
        RoundTrips.ping(transport.sender(there), replies, setup);
      }
      case PONG -> {
        Receiver requests = ready(receiverOf(there));
        RoundTrips.pong(requests, transport.sender(back));
      }
      case FIXED_RATE_SENDER -> FixedRate.send(ready(transport.sender(there)), setup);
      case FIXED_RATE_RECEIVER -> {
        FixedRate timer = new FixedRate(setup.length());
        timer.receive(ready(transport.receiver(there, timer)), setup);
      }
      case PACED_SENDER -> Gaps.sendSteadily(ready(transport.sender(there)), setup);
      case STALLED_SENDER -> {
        transport.sender(there).stallInMessage();
        System.out.println("stalled");
        LockSupport.parkNanos(Long.MAX_VALUE);
      }
      case GAP_WATCHER -> Gaps.watch(ready(receiverOf(there)), setup);
    }
  }

  private void streamBetweenThreads() throws Exception {
    Receiver receiver = ready(receiverOf(there));
    new Thread(
            () -> {
              try {
                Streaming.send(transport.sender(there), 0, setup);
              } catch (IOException e) {
                throw new IllegalStateException(e);
              }
            })
        .start();
    Streaming.receive(receiver, setup);
  }

  private Receiver receiverOf(Link link) throws IOException {
    return transport.receiver(
        link, new Checker(setup.length(), setup.receivers() == 1 || isBroadcast()));
  }

  private boolean isBroadcast() {
    return setup.manner() == Setup.Manner.BROADCAST;
  }

  private static <T> T ready(T opened) throws IOException {
    System.out.println("ready");
    Turns.awaitPrompt();
    return opened;
  }
}

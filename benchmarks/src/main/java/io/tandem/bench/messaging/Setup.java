package io.tandem.bench.messaging;

import java.util.List;

/**
 * What all the processes of one trial agree on.
 *
 * @param pauseNanos in a round trip or a stall, the rest between sends; otherwise a receiver's rest
 *     after it has caught up
 * @param millis how long to warm up, and then how long to measure
 */
record Setup(
    Carrier carrier,
    int length,
    int senders,
    int receivers,
    boolean sleeps,
    long pauseNanos,
    long millis) {
  private static final int CORES = Runtime.getRuntime().availableProcessors();

  List<Object> toArguments() {
    return List.of(carrier, length, senders, receivers, sleeps, pauseNanos, millis);
  }

  static Setup parse(List<String> arguments) {
    return new Setup(
        Carrier.valueOf(arguments.get(0)),
        Integer.parseInt(arguments.get(1)),
        Integer.parseInt(arguments.get(2)),
        Integer.parseInt(arguments.get(3)),
        Boolean.parseBoolean(arguments.get(4)),
        Long.parseLong(arguments.get(5)),
        Long.parseLong(arguments.get(6)));
  }

  long nanos() {
    return millis * 1_000_000;
  }

  /** Whether a process with nothing to do should give up its core. */
  boolean isCrowded() {
    return senders + receivers > CORES;
  }
}

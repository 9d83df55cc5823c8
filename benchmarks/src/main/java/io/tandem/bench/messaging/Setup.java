package io.tandem.bench.messaging;

import java.util.List;

/**
 * What all the processes of one trial agree on.
 *
 * @param pauseNanos in a round trip, a stall or at a fixed rate, the time between sends; otherwise
 *     a receiver's rest after it has caught up
 * @param millis how long to measure; 0 in a trial that is sliced
 */
record Setup(
    Carrier carrier,
    int length,
    int senders,
    int receivers,
    Manner manner,
    long pauseNanos,
    long millis) {
  /** How the transport is used. One that lacks a way of doing so does what it can. */
  enum Manner {
    IN_PLACE,
    /** Senders pass an array. */
    COPYING,
    /** In place, and a receiver uses three classes of handler in rotation. */
    THREE_HANDLERS,
    /** Receivers block. */
    SLEEPING,
    /** In place, and every receiver gets every message. */
    BROADCAST
  }

  private static final int CORES = Runtime.getRuntime().availableProcessors();

  List<Object> toArguments() {
    return List.of(carrier, length, senders, receivers, manner, pauseNanos, millis);
  }

  static Setup parse(List<String> arguments) {
    return new Setup(
        Carrier.valueOf(arguments.get(0)),
        Integer.parseInt(arguments.get(1)),
        Integer.parseInt(arguments.get(2)),
        Integer.parseInt(arguments.get(3)),
        Manner.valueOf(arguments.get(4)),
        Long.parseLong(arguments.get(5)),
        Long.parseLong(arguments.get(6)));
  }

  boolean isSliced() {
    return millis == 0;
  }

  long nanos() {
    return millis * 1_000_000;
  }

  /** How long each window of the warm-up is. */
  long windowNanos() {
    return nanos() / 5;
  }

  /** Whether a process with nothing to do should give up its core. */
  boolean isCrowded() {
    return senders + receivers > CORES;
  }
}

package io.tandem.bench.messaging;

import java.io.IOException;

/**
 * A way to pass messages. Word {@code i} of a message is its first word plus {@code i}: senders
 * write every word, in place where the transport allows, and receivers add them all up.
 */
interface Transport {
  /** The sending end. */
  interface Sender {
    /** Sends messages whose first words count up from {@code word}, and returns how many. */
    int send(long word) throws IOException;

    /** Starts a message and never finishes it. */
    default void stallInMessage() {
      throw new UnsupportedOperationException();
    }
  }

  /** The receiving end, which passes what it gets to a {@link Checker}. */
  interface Receiver {
    /** Returns how many messages it received. */
    int receive() throws IOException, InterruptedException;
  }

  /** A link's receivers are opened before its senders. */
  Receiver receiver(Link link, Checker checker) throws IOException;

  Sender sender(Link link) throws IOException;
}

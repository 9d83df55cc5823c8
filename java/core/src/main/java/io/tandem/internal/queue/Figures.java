package io.tandem.internal.queue;

/**
 * What QueueStats holds, and explains.
 *
 * @param kind the name of a constant of {@code QueueStats.Kind}
 */
public record Figures(
    String kind,
    long capacity,
    int maxMessageLength,
    long messages,
    long bytes,
    long sent,
    long received,
    int peers,
    long recoveries) {
  private static final long FIFO_CODE = 1;

  /** Takes the words in the order in which {@code native/jni/queues.c} reports them. */
  static Figures of(long[] words) {
    return new Figures(
        words[0] == FIFO_CODE ? "FIFO" : "RING",
        words[1],
        (int) words[2],
        words[3],
        words[4],
        words[5],
        words[6],
        (int) words[7],
        words[8]);
  }
}

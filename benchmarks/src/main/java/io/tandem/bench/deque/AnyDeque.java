package io.tandem.bench.deque;

/** What the workloads ask of a contender. A poll returns 0 if the deque is empty. */
interface AnyDeque {
  int BATCH = 64;

  void offerFirst();

  void offerLast();

  long pollFirst();

  long pollLast();

  /** Offers a batch at the back and polls one at the front, in the contender's fastest way. */
  long passBatch(Scratch scratch);
}

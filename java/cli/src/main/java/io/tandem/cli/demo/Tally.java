package io.tandem.cli.demo;

/**
 * What one receiver got from one sender: {@code count} increasing sequence numbers in [first,
 * next).
 */
final class Tally {
  long first;
  long next;
  long count;

  Tally() {}

  Tally(long first, long next, long count) {
    this.first = first;
    this.next = next;
    this.count = count;
  }

  void add(long sequence) {
    if (sequence < next) {
      throw new IllegalStateException("message " + sequence + " came after " + (next - 1));
    }
    if (count++ == 0) {
      first = sequence;
    }
    next = sequence + 1;
  }
}

package io.tandem.bench.realtime;

import io.tandem.realtime.Dcas;
import io.tandem.realtime.HelpingLock;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Moving a unit between two balances, through the Java facades with all their checks. */
@State(Scope.Benchmark)
public class RealtimeBenchmark {
  private final Lock reentrant = new ReentrantLock();
  private final Lock helping = HelpingLock.create();
  private final Dcas words = Dcas.create(2);
  private final long[] balances = new long[2];

  @Benchmark
  public void reentrantLock() {
    transferUnder(reentrant);
  }

  @Benchmark
  public void helpingLock() {
    transferUnder(helping);
  }

  @Benchmark
  public void dcas() {
    long from;
    long to;
    do {
      from = words.get(0);
      to = words.get(1);
    } while (!words.compareAndSet(0, from, from - 1, 1, to, to + 1));
  }

  private void transferUnder(Lock lock) {
    lock.lock();
    try {
      balances[0]--;
      balances[1]++;
    } finally {
      lock.unlock();
    }
  }
}

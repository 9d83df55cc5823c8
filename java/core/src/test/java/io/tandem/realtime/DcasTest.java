package io.tandem.realtime;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Threads;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLongArray;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class DcasTest {
  private final Dcas words = Dcas.create(3);

  @Test
  void changesBothOrNeither() {
    assertTrue(words.compareAndSet(2, 0, Long.MAX_VALUE, 0, 0, Dcas.MIN_VALUE));
    assertFalse(words.compareAndSet(2, Long.MAX_VALUE, 1, 0, 0, 1));
    assertFalse(words.compareAndSet(2, 0, 1, 0, Dcas.MIN_VALUE, 1));
    words.set(1, -7);
    assertEquals(Dcas.MIN_VALUE, words.get(0));
    assertEquals(-7, words.get(1));
    assertEquals(Long.MAX_VALUE, words.get(2));
  }

  @Test
  void whatCannotBeHeldIsRefused() {
    long bad = Dcas.MIN_VALUE - 1;
    assertTrue(
        assertThrows(IllegalArgumentException.class, () -> words.set(0, bad))
            .getMessage()
            .contains(Long.toString(bad)));
    assertThrows(IllegalArgumentException.class, () -> words.compareAndSet(0, 0, 1, 1, 0, bad));
    assertThrows(IllegalArgumentException.class, () -> words.compareAndSet(0, bad, 1, 1, 0, 1));
    assertThrows(IllegalArgumentException.class, () -> words.compareAndSet(1, 0, 1, 1, 0, 1));
    assertThrows(IndexOutOfBoundsException.class, () -> words.compareAndSet(0, 0, 1, 3, 0, 1));
    assertThrows(IndexOutOfBoundsException.class, () -> words.get(-1));
    assertThrows(IllegalArgumentException.class, () -> Dcas.create(1));
    assertEquals(0, words.get(0));
  }

  @Test
  void racingTransfersKeepTheirTotal() throws Exception {
    AtomicLongArray ledger = new AtomicLongArray(words.length());
    Threads.race(
        4,
        number -> {
          SplittableRandom random = new SplittableRandom(number);
          for (int i = 0; i < 50_000; i++) {
            int from = random.nextInt(3);
            int to = (from + 1 + random.nextInt(2)) % 3;
            transfer(words, from, to);
            ledger.decrementAndGet(from);
            ledger.incrementAndGet(to);
          }
        });
    for (int i = 0; i < words.length(); i++) {
      assertEquals(ledger.get(i), words.get(i));
    }
    assertEquals(0, words.get(0) + words.get(1) + words.get(2));
  }

  @Test
  void closeDuringACallGivesAnExceptionAndNeverAWrongValue() throws Exception {
    for (int round = 0; round < 30; round++) {
      Dcas doomed = Dcas.create(3);
      doomed.set(2, 42);
      Threads.race(
          3,
          number -> {
            if (number == 0) {
              Thread.sleep(1);
              doomed.close();
            } else {
              assertThrows(IllegalStateException.class, () -> transferForEver(doomed));
            }
          });
    }
  }

  @Test
  void allocatesNothing() throws Exception {
    assertEquals(0, Threads.bytesAllocatedBy(run -> transfer(words, 0, 1)));
  }

  private static void transferForEver(Dcas words) {
    while (words.get(2) == 42) {
      transfer(words, 0, 1);
    }
  }

  private static void transfer(Dcas words, int from, int to) {
    long source;
    long target;
    do {
      source = words.get(from);
      target = words.get(to);
    } while (!words.compareAndSet(from, source, source - 1, to, target, target + 1));
  }
}

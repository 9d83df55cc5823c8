package io.tandem.bench.report;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What the words in the names of jobs and contenders mean. */
final class Glossary {
  /** A line has a term, its meaning, and a pattern if the term is not spelled as in the labels. */
  private static final String LINES =
      """
      load, store, exchange, fetchAdd, cas | atomic operations on that many bits; cas is compare-and-set | (load|store|exchange|fetchAdd|cas)\\d+
      VarHandle | the JDK's own atomic access, which Tandem itself uses by default up to 64 bits
      AtomicStampedReference | the JDK's way to swap two values at once, which allocates
      JNI | a call to Tandem's C code through the Java Native Interface
      JNA | a call to Tandem's C code through the Java Native Access library
      FFM | a call to Tandem's C code through the foreign function API of JDK 22 and later
      plain C | the same operation in a C program, with no Java
      Random pushes and pops | equal shares of offers and polls at both ends of one deque
      The paper's experiment | the threads share a million random pushes and pops on an empty deque
      JAVA | Tandem's lock-free deque engine with no native code
      COMPACT | Tandem's lock-free deque engine in C, with a 12-byte header
      WIDE | Tandem's lock-free deque engine in C, with a 16-byte header
      PAPER | the deque as it was published, in C, which is not lock-free
      default | what you get unless you choose
      ConcurrentLinkedDeque | the JDK's lock-free deque
      LinkedBlockingDeque | the JDK's linked deque, which has one lock
      ArrayDeque under a lock | the JDK's array deque, guarded by a ReentrantLock
      linked deque under a mutex | the paper's baseline, with a pthread mutex
      1 to 1, 3 to 1, 2 to 2 | how many processes send, and how many share the messages | \\d to \\d
      round trip | the time for a message to go there and for a reply to come back | [Rr]ound trip
      one way | the time from when a message was due until it arrives
      two groups | two processes each get every message, which counts once
      in mid-message | a second sender continues, and the longest gap in its messages is timed; 20000 means that the gap had not ended
      Topic | Tandem's queue for many senders and groups of receivers
      Ring | Tandem's queue for one sender and one receiver
      Fifo | Tandem's queue with one order for many senders and receivers
      batches of 64 | each call passes 64 elements or messages | [Bb]atches of 64
      single polls | each call receives one message, as a new array
      near cores | the rounds in which a cache line went between the two cores and back in under 200 ns
      far cores | the rounds in which a cache line took longer than 200 ns to go between the two cores and back
      C to C | both processes are C programs
      three classes of handler | the receiver uses them in rotation, so the compiler can inline none
      Agrona OneToOne | Agrona's ring buffer for one sender and one receiver
      Agrona ManyToOne | Agrona's ring buffer for many senders and one receiver
      Aeron IPC | Aeron through shared memory, with a log for each sender unless it says otherwise
      Chronicle Queue | a queue that keeps every message in a file
      Unix socket | a Unix domain socket, through the kernel
      the limit | not a queue, but the least work that could move the bytes
      Disruptor | LMAX's ring buffer, for the threads of one JVM
      JCTools | a library of concurrent collections on the Java heap
      a second, to receivers | one thread sends at that rate to threads that block until a message comes | a second, to \\d+
      LinkedBlockingQueue | the JDK's blocking queue, for the threads of one JVM
      A pipe | a named pipe, through the kernel
      Stack, Queue | each thread puts an element and takes one, which is two operations | (Stack|Queue), \\d+
      come and go | 90% look-ups, 5% insertions and 5% removals; half of the keys tried are present
      LongStack, LongQueue, LongHashMap, LongSortedSet | Tandem's lock-free collections, off the heap | Long(Stack|Queue|HashMap|SortedSet)
      EPOCHS and the like | a way to reclaim nodes, in place of the default, hazard pointers | Long\\w+, [A-Z_]+
      ConcurrentLinkedQueue | the JDK's lock-free queue
      ConcurrentHashMap | the JDK's concurrent map, with boxed keys and values
      ConcurrentSkipListSet | the JDK's lock-free sorted set, with boxed keys
      transfer | moving a unit from one balance to another, atomically
      Dcas | Tandem's compare-and-set of two separate words
      HelpingLock | Tandem's lock, whose holder runs at the priority of its most urgent waiter
      WaitQueue | Tandem's queue of sleeping threads
      PI mutex | a mutex with priority inheritance
      masking signals | blocking and unblocking all signals, in place of masking interrupts
      integer, fibonacci or sieve load | what two ordinary threads compute on the urgent thread's CPU | (integer|fibonacci|sieve) load
      paper, in brackets | the same ratio as published, for a 50 MHz PowerPC 860 | paper \\d+
      """;

  record Entry(String term, String meaning, Pattern use) {}

  private static final List<Entry> ENTRIES = LINES.lines().map(Glossary::parse).toList();

  private Glossary() {}

  private static Entry parse(String line) {
    String[] parts = line.split(" \\| ", 3);
    String use = parts.length > 2 ? parts[2] : Pattern.quote(parts[0]);
    return new Entry(parts[0], parts[1], Pattern.compile("\\b(" + use + ")\\b"));
  }

  /** The entries that these labels call for. */
  static List<Entry> explaining(Stream<String> labels) {
    String text = String.join("\n", labels.toList());
    return ENTRIES.stream().filter(entry -> entry.use.matcher(text).find()).toList();
  }
}

package io.tandem.deque;

import io.tandem.internal.threads.Backoff;
import io.tandem.internal.tuning.TuningFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * The settings that {@code tandem tune} finds: from its file, overridden by system properties.
 *
 * @param engine the one that {@link LongDeque#create(long)} prefers
 */
record Tuning(Engine engine, int backoffMinNanos, int backoffMaxNanos) {
  static final Tuning DEFAULT =
      new Tuning(Engine.JAVA, Backoff.DEFAULT.firstNanos(), Backoff.DEFAULT.longestNanos());

  private static final String PREFIX = "tandem.deque.";
  private static final String ENGINE = PREFIX + "engine";
  private static final String BACKOFF_MIN = PREFIX + "backoff.min.ns";
  private static final String BACKOFF_MAX = PREFIX + "backoff.max.ns";
  private static final List<String> KEYS = List.of(ENGINE, BACKOFF_MIN, BACKOFF_MAX);
  private static final int LONGEST_BACKOFF_NANOS = 10_000_000;
  private static final int LONGEST_FILE_BYTES = 1 << 20;

  private static volatile @Nullable Tuning loaded;

  /**
   * Not a static initialiser, whose failure would hide its message from all but the first caller.
   */
  static Tuning current() {
    Tuning tuning = loaded;
    if (tuning == null) {
      tuning = load(TuningFile.toRead().orElse(null), System.getProperties());
      loaded = tuning;
    }
    return tuning;
  }

  static Tuning load(@Nullable Path file, Properties overrides) {
    Settings settings = new Settings(file, file == null ? new Properties() : read(file), overrides);
    int min = settings.nanos(BACKOFF_MIN, DEFAULT.backoffMinNanos, 1);
    int max = settings.nanos(BACKOFF_MAX, Math.max(DEFAULT.backoffMaxNanos, min), min);
    return new Tuning(settings.engine(), min, max);
  }

  private static Properties read(Path file) {
    Properties values = new Properties();
    try (InputStream bytes = Files.newInputStream(file)) {
      ByteBuffer content = ByteBuffer.wrap(bytes.readNBytes(LONGEST_FILE_BYTES));
      String text = StandardCharsets.UTF_8.newDecoder().decode(content).toString();
      values.load(new StringReader(text.replace("\uFEFF", ""))); // some editors start with one
    } catch (CharacterCodingException e) {
      throw new IllegalArgumentException(
          "the tuning file " + file + " is not in UTF-8; save it in that encoding", e);
    } catch (IOException | IllegalArgumentException e) {
      throw new IllegalArgumentException("cannot read the tuning file " + file + ": " + e, e);
    }
    for (String key : values.stringPropertyNames()) {
      if (!KEYS.contains(key)) {
        throw new IllegalArgumentException(
            "the key " + key + " in " + file + " is not one of " + KEYS);
      }
    }
    return values;
  }

  private record Settings(@Nullable Path file, Properties inFile, Properties overrides) {
    String valueOf(String key, Object fallback) {
      return overrides.getProperty(key, inFile.getProperty(key, fallback.toString())).strip();
    }

    Engine engine() {
      String name = valueOf(ENGINE, DEFAULT.engine);
      return Arrays.stream(Engine.values())
          .filter(engine -> engine.name().equalsIgnoreCase(name))
          .findFirst()
          .orElseThrow(() -> refusal(ENGINE, name, "one of " + List.of(Engine.values())));
    }

    int nanos(String key, int fallback, int least) {
      String text = valueOf(key, fallback);
      int nanos = text.matches("[0-9]{1,9}") ? Integer.parseInt(text) : -1;
      if (nanos < least || nanos > LONGEST_BACKOFF_NANOS) {
        throw refusal(key, text, "a whole number from " + least + " to " + LONGEST_BACKOFF_NANOS);
      }
      return nanos;
    }

    IllegalArgumentException refusal(String key, String value, String expected) {
      Object source = overrides.containsKey(key) ? "the system properties" : file;
      return new IllegalArgumentException(
          "%s in %s is \"%s\", which is not %s".formatted(key, source, value, expected));
    }
  }
}

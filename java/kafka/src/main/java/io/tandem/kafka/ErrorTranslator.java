package io.tandem.kafka;

import java.io.IOException;
import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;

/**
 * Turns an exception of Kafka's client into a one-line error. The client quotes settings that it
 * cannot parse, so secrets are redacted from its messages, and its exceptions are not kept as
 * causes.
 */
final class ErrorTranslator {
  private static final String HIDDEN = "[hidden]";

  /** Redacting a shorter secret would also change ordinary words, and so reveal it. */
  private static final int SHORTEST_SECRET = 4;

  private static final Pattern SECRET_NAME =
      Pattern.compile("(?i).*(password|secret|jaas\\.config|\\.key|user\\.info|\\.token)");

  /** A stray backslash joins the next line of a file, which may be secret, to any value. */
  private static final Pattern JOINED_LINE =
      Pattern.compile("(?is)\\S*(password|secret|jaas\\.config|\\.key|token)\\s*[=:].*");

  private static final Pattern INVALID_VALUE =
      Pattern.compile("(?s)Invalid value .* for configuration ([\\w.]+)(.*)");

  private final Map<String, Object> settings;

  ErrorTranslator(Map<String, Object> settings) {
    this.settings = settings;
  }

  /** Returns the exception to throw, or throws IllegalArgumentException for a bad setting. */
  IOException explain(Throwable failure) {
    List<Throwable> chain = chainOf(failure);
    String words = describe(failure);
    if (has(chain, AuthenticationException.class)) {
      return new AccessDeniedException(null, null, cluster() + " refused the login: " + words);
    }
    if (has(chain, AuthorizationException.class)) {
      return new AccessDeniedException(null, null, cluster() + " refused the access: " + words);
    }
    if (words.contains("No resolvable bootstrap")) {
      return new UnknownHostException("cannot find " + cluster() + ": no such host is known");
    }
    if (has(chain, ConfigException.class) || words.startsWith("Failed to construct")) {
      throw new IllegalArgumentException("Kafka's settings are wrong: " + words);
    }
    return new IOException(cluster() + " failed: " + words);
  }

  String cluster() {
    return "Kafka at " + withoutSecrets(ClientSettings.textOf(settings, "bootstrap.servers"));
  }

  String describe(Throwable failure) {
    List<String> parts = new ArrayList<>();
    for (Throwable each : chainOf(failure)) {
      if (isFromJaasParser(each)) {
        return "Failed to construct the client: sasl.jaas.config should be a login module,"
            + " \"required\", options such as username=\"NAME\", and a semicolon";
      }
      String message = Objects.requireNonNullElse(each.getMessage(), each.toString());
      if (each instanceof NoSuchFileException) {
        message = "there is no such file";
      }
      Matcher invalid = INVALID_VALUE.matcher(message);
      String part =
          withoutSecrets(
              invalid.matches() ? invalid.group(1) + " is invalid" + invalid.group(2) : message);
      if (parts.stream().noneMatch(earlier -> earlier.contains(part))) {
        parts.add(part);
      }
    }
    return String.join(": ", parts).replaceAll("\\s+", " ");
  }

  /** The JAAS parser quotes the token that it cannot parse, which can be part of a password. */
  private static boolean isFromJaasParser(Throwable failure) {
    return Arrays.stream(failure.getStackTrace())
        .anyMatch(frame -> frame.getClassName().endsWith(".JaasConfig"));
  }

  private String withoutSecrets(String text) {
    for (String name : settings.keySet()) {
      String value = ClientSettings.textOf(settings, name);
      if (SECRET_NAME.matcher(name).matches() && value.length() >= SHORTEST_SECRET) {
        text = text.replace(value, HIDDEN);
      }
    }
    return JOINED_LINE.matcher(text).replaceAll(HIDDEN);
  }

  private static boolean has(List<Throwable> chain, Class<?> type) {
    return chain.stream().anyMatch(type::isInstance);
  }

  private static List<Throwable> chainOf(Throwable failure) {
    List<Throwable> chain = new ArrayList<>();
    for (Throwable each = failure; each != null && !chain.contains(each); each = each.getCause()) {
      chain.add(each);
    }
    return chain;
  }
}

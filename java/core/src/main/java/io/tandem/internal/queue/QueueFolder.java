package io.tandem.internal.queue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Lists the names in a folder of queues. */
public final class QueueFolder {
  private QueueFolder() {}

  public static List<String> namesIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(Files::isRegularFile)
          .map(QueueFolder::nameOf)
          .filter(name -> !name.startsWith("."))
          .sorted()
          .toList();
    } catch (NoSuchFileException noQueueYet) {
      return List.of();
    } catch (AccessDeniedException e) {
      throw new AccessDeniedException(null, null, "cannot list " + folder + ": permission denied");
    } catch (NotDirectoryException e) {
      throw new IOException("cannot list " + folder + ": it is not a folder", e);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  /** A name is UTF-8 whatever the locale, and so is the path of a URI. */
  private static String nameOf(Path file) {
    String path = file.toUri().getPath();
    return path.substring(path.lastIndexOf('/') + 1);
  }
}

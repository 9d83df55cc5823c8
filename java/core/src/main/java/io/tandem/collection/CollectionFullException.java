package io.tandem.collection;

/**
 * Thrown when a set or map has no room for a new key. The collection is unchanged. As with {@link
 * java.util.Collection#add}, this is an exception because a result of false already means that the
 * key was present.
 */
public final class CollectionFullException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  CollectionFullException(String message) {
    super(message);
  }
}

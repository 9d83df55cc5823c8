package io.tandem.collection;

/**
 * A set or map had no room, and is unchanged. As with {@link java.util.Collection#add}, this is
 * thrown because false already means that the key was there.
 */
public final class CollectionFullException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  CollectionFullException(String message) {
    super(message);
  }
}

/* The marker by which LibraryFile.java recognizes Tandem's JNI library, and reads its release,
 * before it loads the file. */
#include "tandem/status.h"

__attribute__((used)) static const char release_mark[] = "Tandem JNI release " TANDEM_VERSION;

/* The mark by which Java knows its own library, and that library's release, before it loads a file.
 * LibraryFile.java looks for it. */
#include "tandem/status.h"

__attribute__((used)) static const char release_mark[] = "Tandem JNI release " TANDEM_VERSION;

/* NativePages. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "glue.h"
#include "os/memory.h"

static bool fits_address_space(jlong bytes) {
    return (uint64_t)bytes <= SIZE_MAX / 2;
}

static jlong allocate(JNI_PARAMETERS, jlong bytes) {
    return fits_address_space(bytes) ? address_of(pages_allocate((size_t)bytes)) : 0;
}

/* Reserving lengthens the file if need be, and rules out a fault on a full disk later. */
static int map_file(const char *path, jlong bytes, void **pages) {
    int file = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (file < 0) {
        return errno;
    }
    off_t length = lseek(file, 0, SEEK_END);
    int failure;
    do {
        failure = fits_address_space(bytes) ? posix_fallocate(file, 0, bytes) : ENOMEM;
    } while (failure == EINTR);
    if (failure == 0) {
        *pages = pages_map(file, 0, (size_t)bytes);
        failure = *pages != NULL ? 0 : errno;
    }
    if (failure != 0 && length >= 0 && length < bytes && ftruncate(file, length) != 0) {
        failure = errno;
    }
    close(file);
    return failure;
}

static jlong map(JNI_PARAMETERS, jbyteArray path, jlong bytes, jbyteArray reason) {
    jbyte *text = (*env)->GetByteArrayElements(env, path, NULL);
    if (text == NULL) {
        return 0;
    }
    void *pages = NULL;
    int failure = map_file((const char *)text, bytes, &pages);
    (*env)->ReleaseByteArrayElements(env, path, text, JNI_ABORT);
    if (failure != 0) {
        copy_text(env, strerror(failure), reason);
    }
    return address_of(pages);
}

static void blank(JNI_PARAMETERS, jlong address, jlong bytes) {
    pages_blank(pointer_at(address), (size_t)bytes);
}

static void unmap(JNI_PARAMETERS, jlong address, jlong bytes) {
    pages_free(pointer_at(address), (size_t)bytes);
}

static jobject view(JNI_PARAMETERS, jlong address, jint bytes) {
    return (*env)->NewDirectByteBuffer(env, pointer_at(address), bytes);
}

static jlong address_of_buffer(JNI_PARAMETERS, jobject buffer) {
    return address_of((*env)->GetDirectBufferAddress(env, buffer));
}

static const JNINativeMethod methods[] = {
    METHOD("allocate", "(J)J", allocate),
    METHOD("map", "([BJ[B)J", map),
    METHOD("blank", "(JJ)V", blank),
    METHOD("unmap", "(JJ)V", unmap),
    METHOD("view", "(JI)Ljava/nio/ByteBuffer;", view),
    METHOD("addressOf", "(Ljava/nio/ByteBuffer;)J", address_of_buffer),
};

const native_class pages_class = NATIVE_CLASS("NativePages", methods);

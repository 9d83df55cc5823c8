/* NativePages. */
#include <errno.h>
#include <string.h>

#include "glue.h"
#include "os/headroom.h"
#include "os/kernel.h"
#include "os/memory.h"
#include "os/storage.h"

#define WHOLE_FILE (-1)
#define ANY_CHANNEL UINT32_MAX

static JavaVM *jvm;
static jweak pages_type; /* a strong reference would keep the class loader */
static jmethodID reclaim_method;

/* Only a native method maps pages, so the class is alive and the thread is the JVM's. */
static bool reclaim(void) {
    JNIEnv *env;
    if ((*jvm)->GetEnv(jvm, (void **)&env, JNI_VERSION_10) != JNI_OK ||
        (*env)->ExceptionCheck(env)) {
        return false;
    }
    bool has_freed = (*env)->CallStaticBooleanMethod(env, pages_type, reclaim_method);
    if ((*env)->ExceptionCheck(env)) { /* the heap or the stack is full too */
        (*env)->ExceptionClear(env);
        return false;
    }
    return has_freed;
}

bool reclaim_on_shortage(JavaVM *vm, JNIEnv *env, jclass pages) {
    jvm = vm;
    reclaim_method = (*env)->GetStaticMethodID(env, pages, "reclaim", "()Z");
    pages_type = reclaim_method == NULL ? NULL : (*env)->NewWeakGlobalRef(env, pages);
    pages_on_shortage(pages_type == NULL ? NULL : reclaim);
    return pages_type != NULL;
}

static jlong allocate(JNI_PARAMETERS, jlong bytes) {
    return fits_address_space(bytes) ? address_of(pages_allocate((size_t)bytes)) : 0;
}

static int map_file(const char *path, int64_t *bytes, void **pages) {
    if (*bytes == WHOLE_FILE) {
        return storage_map_whole(path, bytes, pages);
    }
    return fits_address_space(*bytes) ? storage_map(path, (size_t)*bytes, pages) : ENOMEM;
}

static jlong map(JNI_PARAMETERS, jbyteArray path, jlongArray size, jbyteArray reason) {
    jlong asked;
    (*env)->GetLongArrayRegion(env, size, 0, 1, &asked);
    jbyte *text = (*env)->GetByteArrayElements(env, path, NULL);
    if (text == NULL) {
        return -ENOMEM;
    }
    int64_t bytes = asked;
    void *pages = NULL;
    int failure = map_file((const char *)text, &bytes, &pages);
    (*env)->SetLongArrayRegion(env, size, 0, 1, &(jlong){bytes});
    (*env)->ReleaseByteArrayElements(env, path, text, JNI_ABORT);
    if (failure != 0) {
        copy_text(env, strerror(failure), reason);
    }
    return failure == 0 ? address_of(pages) : -failure;
}

static void prefer_huge(JNI_PARAMETERS, jlong address, jlong bytes) {
    pages_prefer_huge(pointer_at(address), (size_t)bytes);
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

static void sleep_on(JNI_PARAMETERS, jlong address, jint expected, jlong nanos) {
    futex_sleep(pointer_at(address), (uint32_t)expected, ANY_CHANNEL, now_ns() + nanos);
}

static void wake(JNI_PARAMETERS, jlong address, jint most) {
    futex_wake(pointer_at(address), ANY_CHANNEL, most);
}

static jlong count_addresses_left(JNI_PARAMETERS) {
    return addresses_left();
}

static jlong count_mappings_left(JNI_PARAMETERS) {
    return mappings_left();
}

static const native_method methods[] = {
    METHOD("allocate", "(J)J", allocate),
    METHOD("map", "([B[J[B)J", map),
    METHOD("preferHuge", "(JJ)V", prefer_huge),
    METHOD("blank", "(JJ)V", blank),
    METHOD("unmap", "(JJ)V", unmap),
    METHOD("view", "(JI)Ljava/nio/ByteBuffer;", view),
    METHOD("addressOf", "(Ljava/nio/ByteBuffer;)J", address_of_buffer),
    METHOD("sleep", "(JIJ)V", sleep_on),
    METHOD("wake", "(JI)V", wake),
    METHOD("addressesLeft", "()J", count_addresses_left),
    METHOD("mappingsLeft", "()J", count_mappings_left),
};

const native_class pages_class = NATIVE_CLASS("NativePages", methods);

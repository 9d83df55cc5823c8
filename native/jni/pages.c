/* NativePages. */
#include <errno.h>
#include <string.h>

#include "glue.h"
#include "os/headroom.h"
#include "os/memory.h"
#include "os/storage.h"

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

static bool fits_address_space(jlong bytes) {
    return (uint64_t)bytes <= SIZE_MAX / 2;
}

static jlong allocate(JNI_PARAMETERS, jlong bytes) {
    return fits_address_space(bytes) ? address_of(pages_allocate((size_t)bytes)) : 0;
}

static jlong map(JNI_PARAMETERS, jbyteArray path, jlong bytes, jbyteArray reason) {
    jbyte *text = (*env)->GetByteArrayElements(env, path, NULL);
    if (text == NULL) {
        return -ENOMEM;
    }
    void *pages = NULL;
    int failure =
        fits_address_space(bytes) ? storage_map((const char *)text, (size_t)bytes, &pages) : ENOMEM;
    (*env)->ReleaseByteArrayElements(env, path, text, JNI_ABORT);
    if (failure != 0) {
        copy_text(env, strerror(failure), reason);
    }
    return failure == 0 ? address_of(pages) : -failure;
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

static jlong count_addresses_left(JNI_PARAMETERS) {
    return addresses_left();
}

static jlong count_mappings_left(JNI_PARAMETERS) {
    return mappings_left();
}

static const native_method methods[] = {
    METHOD("allocate", "(J)J", allocate),
    METHOD("map", "([BJ[B)J", map),
    METHOD("blank", "(JJ)V", blank),
    METHOD("unmap", "(JJ)V", unmap),
    METHOD("view", "(JI)Ljava/nio/ByteBuffer;", view),
    METHOD("addressOf", "(Ljava/nio/ByteBuffer;)J", address_of_buffer),
    METHOD("addressesLeft", "()J", count_addresses_left),
    METHOD("mappingsLeft", "()J", count_mappings_left),
};

const native_class pages_class = NATIVE_CLASS("NativePages", methods);

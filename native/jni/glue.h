/* What the JNI files share. Each holds the native methods of one class in io.tandem.internal.jni.
 *
 * They trust their arguments: the Java side has checked bounds, alignment and lifetime. */
#ifndef TANDEM_GLUE_H
#define TANDEM_GLUE_H

#include <jni.h>
#include <limits.h>

#include "arch/arch.h"

/* Every method is static, and few need either parameter. */
#define JNI_PARAMETERS __attribute__((unused)) JNIEnv *env, __attribute__((unused)) jclass type

typedef struct native_method {
    JNINativeMethod jni;
    bool is_critical;
} native_method;

#define METHOD(name, signature, function)                                                          \
    { {name, signature, (void *)(function)}, false }

/* BOUNDED: it uses neither of the JNI_PARAMETERS, and ends within a bounded number of steps, with
 * no back-off or sleep. So Java may make it a critical call, for which the collector waits. */
#define CRITICAL_METHOD(name, signature, function)                                                 \
    { {name, signature, (void *)(function)}, true }

typedef struct native_class {
    const char *simple_name;
    const native_method *methods;
    jint method_count;
} native_class;

#define NATIVE_CLASS(simple_name, methods)                                                         \
    { simple_name, methods, (jint)(sizeof(methods) / sizeof((methods)[0])) }

extern const native_class atomics_class;
extern const native_class pages_class;
extern const native_class deques_class;
extern const native_class queues_class;
extern const native_class fifos_class;
extern const native_class fifo_fast_paths_class;
extern const native_class fifo_waits_class;
extern const native_class topics_class;
extern const native_class notifier_threads_class;
extern const native_class realtime_class;

static inline void *pointer_at(jlong address) {
    return (void *)(uintptr_t)address;
}

static inline jlong address_of(const void *pointer) {
    return (jlong)(uintptr_t)pointer;
}

/* One byte longer than any legal path, so that a longer one is still refused. */
typedef struct c_name {
    char text[PATH_MAX + 1];
} c_name;

static inline void read_name(JNIEnv *env, jbyteArray bytes, c_name *name) {
    jsize length = (*env)->GetArrayLength(env, bytes);
    length = length < PATH_MAX ? length : PATH_MAX;
    (*env)->GetByteArrayRegion(env, bytes, 0, length, (jbyte *)name->text);
    name->text[length] = '\0';
}

/* The address of a CRITICAL_METHOD's function, or 0 if there is none of that name and signature. */
jlong critical_function(JNI_PARAMETERS, jstring simple_name, jstring method, jstring signature);

/* Arranges for NativePages.reclaim to be called when a mapping is refused. Returns false if an
 * exception is pending. */
bool reclaim_on_shortage(JavaVM *vm, JNIEnv *env, jclass pages);

/* Copies a C string into a Java array, as far as it fits, without its terminator. */
void copy_text(JNIEnv *env, const char *text, jbyteArray target);

#endif

/* Binds the native methods when the library is loaded.
 *
 * Shading renames Java packages, which would break exported Java_... names. So the loader puts its
 * package's name in a system property for the duration of the load, and the methods are registered.
 */
#include <stdio.h>
#include <string.h>

#include "glue.h"

#define PACKAGE_PROPERTY "tandem.jni.package"

static const native_class *const classes[] = {
    &atomics_class,    &pages_class,  &deques_class,
    &queues_class,     &fifos_class,  &fifo_fast_paths_class,
    &fifo_waits_class, &topics_class, &notifier_threads_class,
    &realtime_class,   NULL};

static bool is_text(JNIEnv *env, jstring string, const char *text) {
    char copy[128] = {0};
    if ((*env)->GetStringUTFLength(env, string) >= (jsize)sizeof copy) {
        return false;
    }
    (*env)->GetStringUTFRegion(env, string, 0, (*env)->GetStringLength(env, string), copy);
    return strcmp(copy, text) == 0;
}

jlong critical_function(JNI_PARAMETERS, jstring simple_name, jstring method, jstring signature) {
    for (const native_class *const *c = classes; *c != NULL; c++) {
        for (jint i = 0; i < (*c)->method_count; i++) {
            const native_method *m = &(*c)->methods[i];
            if (m->is_critical && is_text(env, method, m->jni.name) &&
                is_text(env, signature, m->jni.signature) &&
                is_text(env, simple_name, (*c)->simple_name)) {
                return address_of(m->jni.fnPtr);
            }
        }
    }
    return 0;
}

void copy_text(JNIEnv *env, const char *text, jbyteArray target) {
    size_t room = (size_t)(*env)->GetArrayLength(env, target);
    (*env)->SetByteArrayRegion(env, target, 0, (jsize)strnlen(text, room), (const jbyte *)text);
}

/* NULL if it is not set, or an exception is pending. */
static jstring read_property(JNIEnv *env, const char *name) {
    jclass system = (*env)->FindClass(env, "java/lang/System");
    jmethodID get = system == NULL
                        ? NULL
                        : (*env)->GetStaticMethodID(env, system, "getProperty",
                                                    "(Ljava/lang/String;)Ljava/lang/String;");
    jstring key = get == NULL ? NULL : (*env)->NewStringUTF(env, name);
    jstring value = key == NULL ? NULL : (*env)->CallStaticObjectMethod(env, system, get, key);
    return (*env)->ExceptionCheck(env) ? NULL : value;
}

static jclass find_class(JNIEnv *env, const char *package, const native_class *c) {
    char name[1024];
    (void)snprintf(name, sizeof name, "%s/%s", package, c->simple_name);
    return (*env)->FindClass(env, name);
}

static bool register_class(JNIEnv *env, const char *package, const native_class *c) {
    jclass type = find_class(env, package, c);
    bool registered = type != NULL;
    for (jint i = 0; registered && i < c->method_count; i++) {
        registered = (*env)->RegisterNatives(env, type, &c->methods[i].jni, 1) == 0;
    }
    return registered;
}

JNIEXPORT jint JNICALL JNI_OnLoad(JavaVM *vm, void *reserved) {
    (void)reserved;
    JNIEnv *env;
    if ((*vm)->GetEnv(vm, (void **)&env, JNI_VERSION_10) != JNI_OK) {
        return JNI_ERR;
    }
    jstring property = read_property(env, PACKAGE_PROPERTY);
    const char *package = property == NULL ? NULL : (*env)->GetStringUTFChars(env, property, NULL);
    if (package == NULL) {
        return JNI_ERR;
    }
    bool registered = true;
    for (const native_class *const *c = classes; registered && *c != NULL; c++) {
        registered = register_class(env, package, *c);
    }
    jclass pages = registered ? find_class(env, package, &pages_class) : NULL;
    registered = pages != NULL && reclaim_on_shortage(vm, env, pages);
    (*env)->ReleaseStringUTFChars(env, property, package);
    return registered ? JNI_VERSION_10 : JNI_ERR;
}

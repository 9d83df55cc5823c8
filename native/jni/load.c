/* Binds the native methods when the library is loaded.
 *
 * Shading renames Java packages, which would break exported Java_... names. So the loader puts its
 * package's name in a system property for the duration of the load, and the methods are registered.
 */
#include <stdio.h>
#include <string.h>

#include "glue.h"

#define PACKAGE_PROPERTY "tandem.jni.package"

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
    return type != NULL && (*env)->RegisterNatives(env, type, c->methods, c->method_count) == 0;
}

JNIEXPORT jint JNICALL JNI_OnLoad(JavaVM *vm, void *reserved) {
    (void)reserved;
    static const native_class *const classes[] = {
        &atomics_class,    &pages_class,  &deques_class,   &queues_class,   &fifos_class,
        &fifo_waits_class, &topics_class, &lookouts_class, &realtime_class, NULL};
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

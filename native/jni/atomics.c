/* NativeAtomics. The instructions are inlined here, so a call costs the crossing and no more.
 *
 * An update that repeats a lost store-conditional counts as one step, and so as BOUNDED: the JVM's
 * own atomics are the same loop, with no safepoint in it. A loop of whole updates does not. */
#include "glue.h"
#include "tandem/atomic.h"

#define WRONG_GUESS INT64_C(0x6A09E667F3BCC909) /* as in NativeAtomics */

static jstring cpu_name(JNI_PARAMETERS) {
    return (*env)->NewStringUTF(env, tandem_cpu_name());
}

static jstring instructions(JNI_PARAMETERS) {
    return (*env)->NewStringUTF(env, tandem_cpu_instructions());
}

static jstring cas128_name(JNI_PARAMETERS) {
    return (*env)->NewStringUTF(env, CPU_CAS128_NAME);
}

static jboolean has128(JNI_PARAMETERS) {
    return cpu_has(CPU_ATOMIC128);
}

static void fence(JNI_PARAMETERS, jint order) {
    cpu_fence((cpu_order)order);
}

static jint load32(JNI_PARAMETERS, jlong address, jint order) {
    return (jint)cpu_load32(pointer_at(address), (cpu_order)order);
}

static void store32(JNI_PARAMETERS, jlong address, jint value, jint order) {
    cpu_store32(pointer_at(address), (uint32_t)value, (cpu_order)order);
}

static jint exchange32(JNI_PARAMETERS, jlong address, jint value, jint order) {
    return (jint)cpu_exchange32(pointer_at(address), (uint32_t)value, (cpu_order)order);
}

static jint fetch_add32(JNI_PARAMETERS, jlong address, jint delta, jint order) {
    return (jint)cpu_fetch_add32(pointer_at(address), (uint32_t)delta, (cpu_order)order);
}

static jint compare_and_exchange32(JNI_PARAMETERS, jlong address, jint expected, jint value,
                                   jint order) {
    uint32_t found = (uint32_t)expected;
    cpu_cas32(pointer_at(address), &found, (uint32_t)value, (cpu_order)order);
    return (jint)found;
}

static jlong load64(JNI_PARAMETERS, jlong address, jint order) {
    return (jlong)cpu_load64(pointer_at(address), (cpu_order)order);
}

static void store64(JNI_PARAMETERS, jlong address, jlong value, jint order) {
    cpu_store64(pointer_at(address), (uint64_t)value, (cpu_order)order);
}

static jlong exchange64(JNI_PARAMETERS, jlong address, jlong value, jint order) {
    return (jlong)cpu_exchange64(pointer_at(address), (uint64_t)value, (cpu_order)order);
}

static jlong fetch_add64(JNI_PARAMETERS, jlong address, jlong delta, jint order) {
    return (jlong)cpu_fetch_add64(pointer_at(address), (uint64_t)delta, (cpu_order)order);
}

static jlong compare_and_exchange64(JNI_PARAMETERS, jlong address, jlong expected, jlong value,
                                    jint order) {
    uint64_t found = (uint64_t)expected;
    cpu_cas64(pointer_at(address), &found, (uint64_t)value, (cpu_order)order);
    return (jlong)found;
}

static cpu_pair pair(jlong low, jlong high) {
    return (cpu_pair){(uint64_t)low, (uint64_t)high};
}

static void report(JNIEnv *env, cpu_pair found, jlongArray target) {
    jlong words[] = {(jlong)found.low, (jlong)found.high};
    (*env)->SetLongArrayRegion(env, target, 0, 2, words);
}

static void load128(JNI_PARAMETERS, jlong address, jlongArray target, jint order) {
    report(env, cpu_load128(pointer_at(address), (cpu_order)order), target);
}

/* BOUNDED. A load that needs no array, for a caller that has guessed the high word. It has the
 * strongest order, since choosing one would cost more than it saves. */
static jlong bare_load_low128(jlong address, jlong high) {
    cpu_pair found = cpu_load128(pointer_at(address), SEQ_CST);
    return found.high == (uint64_t)high ? (jlong)found.low : WRONG_GUESS;
}

static jlong load_low128(JNI_PARAMETERS, jlong address, jlong high) {
    return bare_load_low128(address, high);
}

static void store128(JNI_PARAMETERS, jlong address, jlong low, jlong high, jint order) {
    tandem_atomic_store128(pointer_at(address), (uint64_t)low, (uint64_t)high, (tandem_order)order);
}

/* BOUNDED. With the JNI_PARAMETERS, two arguments would go on the stack, and a locked instruction
 * waits for such stores. */
static jboolean bare_compare_and_set128(jlong address, jlong expected_low, jlong expected_high,
                                        jlong low, jlong high, jint order) {
    cpu_pair found = pair(expected_low, expected_high);
    return cpu_cas128(pointer_at(address), &found, pair(low, high), (cpu_order)order);
}

static jboolean compare_and_set128(JNI_PARAMETERS, jlong address, jlong expected_low,
                                   jlong expected_high, jlong low, jlong high, jint order) {
    return bare_compare_and_set128(address, expected_low, expected_high, low, high, order);
}

/* The array is written only on a mismatch: the caller has put the expected value there. */
static jboolean compare_and_exchange128(JNI_PARAMETERS, jlong address, jlong expected_low,
                                        jlong expected_high, jlong low, jlong high,
                                        jlongArray target, jint order) {
    cpu_pair found = pair(expected_low, expected_high);
    bool replaced = cpu_cas128(pointer_at(address), &found, pair(low, high), (cpu_order)order);
    if (!replaced) {
        report(env, found, target);
    }
    return replaced;
}

static jlong find_bare_load_low128(JNI_PARAMETERS) {
    return address_of((void *)bare_load_low128);
}

static jlong find_bare_compare_and_set128(JNI_PARAMETERS) {
    return address_of((void *)bare_compare_and_set128);
}

static const native_method methods[] = {
    METHOD("cpuName", "()Ljava/lang/String;", cpu_name),
    METHOD("instructions", "()Ljava/lang/String;", instructions),
    METHOD("cas128Name", "()Ljava/lang/String;", cas128_name),
    METHOD("has128", "()Z", has128),
    METHOD("criticalFunction", "(Ljava/lang/String;Ljava/lang/String;Ljava/lang/String;)J",
           critical_function),
    CRITICAL_METHOD("fence", "(I)V", fence),
    CRITICAL_METHOD("load32", "(JI)I", load32),
    CRITICAL_METHOD("store32", "(JII)V", store32),
    CRITICAL_METHOD("exchange32", "(JII)I", exchange32),
    CRITICAL_METHOD("fetchAdd32", "(JII)I", fetch_add32),
    CRITICAL_METHOD("compareAndExchange32", "(JIII)I", compare_and_exchange32),
    CRITICAL_METHOD("load64", "(JI)J", load64),
    CRITICAL_METHOD("store64", "(JJI)V", store64),
    CRITICAL_METHOD("exchange64", "(JJI)J", exchange64),
    CRITICAL_METHOD("fetchAdd64", "(JJI)J", fetch_add64),
    CRITICAL_METHOD("compareAndExchange64", "(JJJI)J", compare_and_exchange64),
    METHOD("load128", "(J[JI)V", load128),
    METHOD("loadLow128", "(JJ)J", load_low128),
    METHOD("store128", "(JJJI)V", store128),
    METHOD("compareAndSet128", "(JJJJJI)Z", compare_and_set128),
    METHOD("compareAndExchange128", "(JJJJJ[JI)Z", compare_and_exchange128),
    METHOD("bareLoadLow128", "()J", find_bare_load_low128),
    METHOD("bareCompareAndSet128", "()J", find_bare_compare_and_set128),
};

const native_class atomics_class = NATIVE_CLASS("NativeAtomics", methods);

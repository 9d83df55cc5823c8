/* NativeRealtime. */
#include "glue.h"
#include "realtime/helping_lock.h"
#include "realtime/own_threads.h"
#include "realtime/wait_list.h"
#include "tandem/dcas.h"
#include "tandem/placement.h"

static jint set_priority(JNI_PARAMETERS, jint priority) {
    return tandem_placement_set_priority(priority);
}

static jint set_cpu(JNI_PARAMETERS, jint cpu) {
    return tandem_placement_set_cpu(cpu);
}

static jint acquire(JNI_PARAMETERS, jlong lock, jlong timeout_ns) {
    return tandem_helping_lock_acquire(pointer_at(lock), timeout_ns);
}

static jint release(JNI_PARAMETERS, jlong lock) {
    return tandem_helping_lock_release(pointer_at(lock));
}

static jint abandon(JNI_PARAMETERS, jlong lock) {
    return helping_lock_abandon(pointer_at(lock));
}

static jlong owner_of(JNI_PARAMETERS, jlong lock) {
    return (jlong)helping_lock_owner(pointer_at(lock));
}

static jlong caller_as_owner(JNI_PARAMETERS) {
    return (jlong)helping_lock_caller_as_owner();
}

static jboolean is_dead(JNI_PARAMETERS, jlong owner) {
    return helping_lock_owner_is_dead((uint64_t)owner);
}

static jboolean fence_threads(JNI_PARAMETERS) {
    return fence_own_threads();
}

static jboolean is_held(JNI_PARAMETERS, jlong lock) {
    return tandem_helping_lock_is_held(pointer_at(lock));
}

static jboolean was_inherited(JNI_PARAMETERS, jlong lock) {
    return helping_lock_was_inherited(pointer_at(lock));
}

static jlong create_queue(JNI_PARAMETERS, jint capacity) {
    tandem_wait_queue *queue = NULL;
    tandem_wait_queue_create((uint32_t)capacity, &queue);
    return address_of(queue);
}

static void destroy_queue(JNI_PARAMETERS, jlong queue) {
    tandem_wait_queue_destroy(pointer_at(queue));
}

static jint node_count(JNI_PARAMETERS, jlong queue) {
    return (jint)((const tandem_wait_queue *)pointer_at(queue))->node_count;
}

static jint join(JNI_PARAMETERS, jlong queue) {
    return (jint)wait_list_join(pointer_at(queue));
}

static jboolean is_woken(JNI_PARAMETERS, jlong queue, jint waiter) {
    return wait_list_is_woken(pointer_at(queue), (uint32_t)waiter);
}

static jboolean leave(JNI_PARAMETERS, jlong queue, jint waiter) {
    return wait_list_leave(pointer_at(queue), (uint32_t)waiter);
}

static jint choose(JNI_PARAMETERS, jlong queue) {
    return (jint)wait_list_choose(pointer_at(queue));
}

static jint bound(JNI_PARAMETERS, jlong queue) {
    return (jint)wait_list_bound(pointer_at(queue));
}

/* A failure comes back as a value that no word can hold. */
static jlong load(JNI_PARAMETERS, jlong word) {
    tandem_dcas_value value;
    tandem_status status = tandem_dcas_load(pointer_at(word), &value);
    return status == TANDEM_OK ? value : INT64_MIN + status;
}

static jint store(JNI_PARAMETERS, jlong word, jlong value) {
    return tandem_dcas_store(pointer_at(word), value);
}

static jint compare_and_set(JNI_PARAMETERS, jlong first, jlong first_expected, jlong first_value,
                            jlong second, jlong second_expected, jlong second_value) {
    return tandem_dcas_compare_and_set(pointer_at(first), first_expected, first_value,
                                       pointer_at(second), second_expected, second_value);
}

static const native_method methods[] = {
    METHOD("setPriority", "(I)I", set_priority),
    METHOD("setCpu", "(I)I", set_cpu),
    METHOD("acquire", "(JJ)I", acquire),
    METHOD("release", "(J)I", release),
    METHOD("abandon", "(J)I", abandon),
    METHOD("ownerOf", "(J)J", owner_of),
    METHOD("callerAsOwner", "()J", caller_as_owner),
    METHOD("isDead", "(J)Z", is_dead),
    METHOD("fenceThreads", "()Z", fence_threads),
    METHOD("isHeld", "(J)Z", is_held),
    METHOD("wasInherited", "(J)Z", was_inherited),
    METHOD("createQueue", "(I)J", create_queue),
    METHOD("destroyQueue", "(J)V", destroy_queue),
    METHOD("nodeCount", "(J)I", node_count),
    METHOD("join", "(J)I", join),
    METHOD("isWoken", "(JI)Z", is_woken),
    METHOD("leave", "(JI)Z", leave),
    METHOD("choose", "(J)I", choose),
    METHOD("bound", "(J)I", bound),
    METHOD("load", "(J)J", load),
    METHOD("store", "(JJ)I", store),
    METHOD("compareAndSet", "(JJJJJJ)I", compare_and_set),
};

const native_class realtime_class = NATIVE_CLASS("NativeRealtime", methods);

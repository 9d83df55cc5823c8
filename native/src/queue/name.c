#include "queue/name.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_NAME_BYTES = 255,
    PRIVATE_FOLDER_MODE = 0700
};

static const char *chosen_folder(void) {
    const char *folder = getenv("TANDEM_DIR");
    return folder != NULL && folder[0] != '\0' ? folder : NULL;
}

static bool fits(int written, size_t size) {
    return written >= 0 && (size_t)written < size;
}

tandem_status tandem_queue_directory(char *path, size_t size) {
    const char *chosen = chosen_folder();
    int written = chosen != NULL ? snprintf(path, size, "%s", chosen)
                                 : snprintf(path, size, "/dev/shm/tandem-%u", (unsigned)geteuid());
    return fits(written, size) ? TANDEM_OK : TANDEM_TOO_LARGE;
}

bool has_control_character(const char *name) {
    for (const char *c = name; *c != '\0'; c++) {
        if ((unsigned char)*c < ' ' || *c == '\x7f') {
            return true;
        }
    }
    return false;
}

static const char *fault_in_name(const char *name) {
    if (strlen(name) > MAX_NAME_BYTES) {
        return "a name has at most 255 bytes";
    }
    if (strchr(name, '/') != NULL) {
        return "a name cannot contain '/'; set TANDEM_DIR to choose the folder";
    }
    if (has_control_character(name)) {
        return "a name cannot contain a control character";
    }
    return name[0] == '.' ? "a name cannot start with a dot" : NULL;
}

/* Anyone can make a folder in shared memory, so one with our name may be someone else's. */
static tandem_status require_private(const task *t, const char *folder) {
    struct stat found;
    if (lstat(folder, &found) == 0 && (!S_ISDIR(found.st_mode) || found.st_uid != geteuid() ||
                                       (found.st_mode & (S_IWGRP | S_IWOTH)) != 0)) {
        return FAIL(t, TANDEM_DENIED,
                    "%s is not a private folder of this user; remove it or set TANDEM_DIR", folder);
    }
    return TANDEM_OK;
}

static tandem_status locate_path(const task *t, location *where) {
    if (!fits(snprintf(where->path, PATH_MAX, "%s", t->name), PATH_MAX)) {
        return FAIL(t, TANDEM_INVALID, "the path is longer than %d bytes", PATH_MAX - 1);
    }
    const char *slash = strrchr(t->name, '/');
    int length = slash == NULL || slash == t->name ? 1 : (int)(slash - t->name);
    (void)snprintf(where->folder, PATH_MAX, "%.*s", length, slash == NULL ? "." : t->name);
    return TANDEM_OK;
}

tandem_status locate(const task *t, uint32_t flags, location *where) {
    if (t->name == NULL || t->name[0] == '\0') {
        return FAIL(t, TANDEM_INVALID, "the name is empty");
    }
    if (flags & TANDEM_PATH) {
        return locate_path(t, where);
    }
    const char *fault = fault_in_name(t->name);
    if (fault != NULL) {
        return FAIL(t, TANDEM_INVALID, "%s", fault);
    }
    if (tandem_queue_directory(where->folder, PATH_MAX) != TANDEM_OK ||
        !fits(snprintf(where->path, PATH_MAX, "%s/%s", where->folder, t->name), PATH_MAX)) {
        return FAIL(t, TANDEM_INVALID, "TANDEM_DIR is too long");
    }
    if (!(flags & TANDEM_MUST_EXIST) && mkdir(where->folder, PRIVATE_FOLDER_MODE) != 0 &&
        errno != EEXIST) {
        return FAIL_ERRNO(t, errno, "making the folder %s", where->folder);
    }
    return chosen_folder() == NULL ? require_private(t, where->folder) : TANDEM_OK;
}

/* The signal handler can take no lock, so mappings are listed in slots that are reused and never
 * freed. */
#include "server/support/mapping.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { STRETCH = 1 << 21 }; /* bytes that may stay resident */

typedef struct slot {
    atomic_bool taken, faulted;
    _Atomic(char *) start; /* NULL while nothing is mapped */
    atomic_size_t size;
    struct slot *next;

    /* For the mapping's user alone. */
    char *path;
    struct stat file;
} slot;

typedef struct {
    _Atomic(slot *) first;
    struct sigaction earlier;
    int error; /* of setting the handler */
} slot_list;

/* A signal handler can reach nothing but static storage. */
static slot_list *all_slots(void) {
    static slot_list list;
    return &list;
}

/* The second look at `start` shows that `size` was not that of a slot reused meanwhile. */
static slot *slot_at(const void *address) {
    for (slot *each = all_slots()->first; each; each = each->next) {
        char *start = each->start;
        if (start && (uintptr_t)address - (uintptr_t)start < each->size && start == each->start)
            return each;
    }
    return NULL;
}

/* On return the read is tried again: on zeros, or else under the earlier handler. */
static void replace_with_zeros(int number, siginfo_t *fault, void *registers) {
    (void)registers;
    int saved = errno;
    bool sent = fault->si_code <= 0;
    slot *own = sent ? NULL : slot_at(fault->si_addr);
    if (own)
        own->faulted = true;
    if (!own || mmap(own->start, own->size, PROT_READ, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1,
                     0) == MAP_FAILED)
        sigaction(number, &all_slots()->earlier, NULL);
    if (sent)
        raise(number);
    errno = saved;
}

static void set_handler(void) {
    struct sigaction action = {.sa_sigaction = replace_with_zeros, .sa_flags = SA_SIGINFO};
    all_slots()->error = sigaction(SIGBUS, &action, &all_slots()->earlier) == 0 ? 0 : errno;
}

/* The HTTP library's threads may block every signal, and a fault that is blocked is fatal. */
static int guard_this_thread(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    sigset_t bus;
    sigemptyset(&bus);
    sigaddset(&bus, SIGBUS);
    int error = pthread_once(&once, set_handler);
    if (!error)
        error = all_slots()->error;
    return error ? error : pthread_sigmask(SIG_UNBLOCK, &bus, NULL);
}

static slot *take_slot(void) {
    slot_list *list = all_slots();
    for (slot *each = list->first; each; each = each->next)
        if (!atomic_exchange(&each->taken, true))
            return each;
    slot *fresh = calloc(1, sizeof *fresh);
    if (!fresh)
        return NULL;
    fresh->taken = true;
    fresh->next = list->first;
    while (!atomic_compare_exchange_weak(&list->first, &fresh->next, fresh))
        continue;
    return fresh;
}

static void free_slot(slot *own) {
    free(own->path);
    own->path = NULL;
    own->taken = false;
}

static int map_into(slot *own, int file) {
    if (fstat(file, &own->file) != 0)
        return errno;
    if (own->file.st_size == 0)
        return ENODATA;
    own->size = (size_t)own->file.st_size;
    own->faulted = false;
    void *start = mmap(NULL, own->size, PROT_READ, MAP_SHARED, file, 0);
    if (start == MAP_FAILED)
        return errno;
    own->start = start;
    return 0;
}

int mapping_open(const char *path, const void **data, size_t *size) {
    *data = NULL;
    *size = 0;
    int error = guard_this_thread();
    if (error)
        return error;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return errno;
    slot *own = take_slot();
    if (own)
        own->path = strdup(path);
    error = own && own->path ? map_into(own, file) : ENOMEM;
    close(file);
    if (error && own)
        free_slot(own);
    if (error)
        return error;
    *data = own->start;
    *size = own->size;
    return 0;
}

void mapping_close(const void *data) {
    slot *own = data ? slot_at(data) : NULL;
    if (!own)
        return;
    own->start = NULL;
    munmap((void *)data, own->size);
    free_slot(own);
}

size_t mapping_size(const void *data) {
    const slot *own = slot_at(data);
    return own ? own->size : 0;
}

void mapping_release(const void *data) {
    const size_t size = mapping_size(data);
    if (size > STRETCH)
        (void)madvise((void *)data, size, MADV_DONTNEED);
}

/* A cut within a page raises no signal, so the file is asked too, while it has its name. */
bool mapping_is_intact(const void *data) {
    const slot *own = slot_at(data);
    if (!own || own->faulted)
        return false;
    const struct stat *then = &own->file;
    struct stat now;
    if (stat(own->path, &now) != 0 || now.st_dev != then->st_dev || now.st_ino != then->st_ino)
        return true;
    return now.st_size == then->st_size && now.st_mtim.tv_sec == then->st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == then->st_mtim.tv_nsec;
}

uint32_t mapping_checksum(const void *part, size_t size) {
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    uLong sum = 0;
    for (size_t done = 0; done < size; done += STRETCH) {
        const unsigned char *start = (const unsigned char *)part + done;
        size_t length = size - done < STRETCH ? size - done : STRETCH;
        sum = crc32_z(sum, start, length);
        size_t lead = (uintptr_t)start % page;
        if (size > STRETCH)
            (void)madvise((void *)(start - lead), length + lead, MADV_DONTNEED);
    }
    return (uint32_t)sum;
}

// Loads the library as a plug-in would, and fails if a new thread's first failing call allocates.

#include <dlfcn.h>
#include <phaseret.h>
#include <pthread.h>
#include <string.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);

static volatile int allocations;
static phaseret_status (*reset)(phaseret_stretcher *);
static const char *(*last_error)(void);

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }

static void *fail(void *is_right) {
    int before = allocations;
    bool was_empty = strlen(last_error()) == 0;
    bool has_failed = reset(NULL) == PHASERET_ERROR_NULL && strstr(last_error(), "is null");
    *(bool *)is_right = was_empty && has_failed && allocations == before;
    return NULL;
}

int main(void) {
    void *library = dlopen("libphaseret.so.0", RTLD_NOW);
    if (!library || allocations == 0) return 2;
    *(void **)&reset = dlsym(library, "phaseret_stretcher_reset");
    *(void **)&last_error = dlsym(library, "phaseret_last_error");
    // More threads than can have a message at once.
    for (int count = 0; count < 300; count++) {
        pthread_t thread;
        bool is_right = false;
        if (pthread_create(&thread, NULL, fail, &is_right) || pthread_join(thread, NULL) || !is_right) return 1;
    }
    return 0;
}

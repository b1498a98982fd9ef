#include "base/late_library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static ws_status load(ws_late_library *library)
{
    void *handle = dlopen(library->soname, RTLD_LAZY | RTLD_LOCAL);
    for (size_t i = 0; library->names[i]; i++) {
        void *function = handle ? dlsym(handle, library->names[i]) : NULL;
        if (!function)
            return ws_fail(WS_ERR_IO, "this needs a library that cannot be loaded: %s", dlerror());
        memcpy((void **)library->functions + i, &function, sizeof function);
    }
    library->loaded = true;
    return WS_OK;
}

ws_status ws_late_library_load(ws_late_library *library)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    ws_status status = library->loaded ? WS_OK : load(library);
    pthread_mutex_unlock(&lock);
    return status;
}

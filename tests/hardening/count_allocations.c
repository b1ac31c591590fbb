// SPDX-License-Identifier: GPL-3.0-or-later

// Preloaded, this counts heap allocations by the name of the thread, which GNU Radio takes
// from the block's. C++'s `new` comes through malloc too.

#include <stdatomic.h>
#include <string.h>
#include <sys/prctl.h>

void* __libc_malloc(size_t size);

char prefixes[16][16]; // the test fills these in
atomic_long allocations[16];

void* malloc(size_t size)
{
    char name[16] = "";
    prctl(PR_GET_NAME, name);
    for (int i = 0; prefixes[i][0]; ++i)
        allocations[i] += strncmp(name, prefixes[i], strlen(prefixes[i])) == 0;
    return __libc_malloc(size);
}

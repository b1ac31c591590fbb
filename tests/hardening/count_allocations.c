// SPDX-License-Identifier: GPL-3.0-or-later

// Preloaded, this counts the heap allocations of the threads that GNU Radio has named
// after a framer or a deframer. C++'s `new` comes through malloc too.

#include <stdatomic.h>
#include <string.h>
#include <sys/prctl.h>

void* __libc_malloc(size_t size);

atomic_long framer_allocations, deframer_allocations;

void* malloc(size_t size)
{
    char name[16] = "";
    prctl(PR_GET_NAME, name);
    framer_allocations += strncmp(name, "framer", 6) == 0;
    deframer_allocations += strncmp(name, "deframer", 8) == 0;
    return __libc_malloc(size);
}

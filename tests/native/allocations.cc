// SPDX-License-Identifier: GPL-3.0-or-later
#include "allocations.h"

#include <cerrno>

namespace {
std::size_t count = 0;
}

std::size_t allocations() { return count; }

// The C library and the sanitizers' run time look these up by name.
#pragma GCC visibility push(default)
extern "C" {

#ifdef __SANITIZE_ADDRESS__

void __sanitizer_malloc_hook(const volatile void*, std::size_t) { ++count; }

#else

void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);

void* malloc(std::size_t size) { return ++count, __libc_malloc(size); }
void* calloc(std::size_t n, std::size_t size) { return ++count, __libc_calloc(n, size); }
void* realloc(void* old, std::size_t size) { return ++count, __libc_realloc(old, size); }

void* aligned_alloc(std::size_t alignment, std::size_t size)
{
    return ++count, __libc_memalign(alignment, size);
}

int posix_memalign(void** made, std::size_t alignment, std::size_t size)
{
    *made = aligned_alloc(alignment, size);
    return *made ? 0 : ENOMEM;
}

#endif
}
#pragma GCC visibility pop

// What the kernels include. It is read before the instruction set is switched, so that shared
// inline code, of which the linker keeps one copy, is compiled for any processor.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>
#include <type_traits>
#include <vector>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "kernels.h"
#include "modular.h"
#include "scratch.h"
#include "threads.h"

#define PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define BEGIN_TARGET(features) \
    PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#define UNROLLED PRAGMA(unroll)
#define ROLLED PRAGMA(nounroll)
#else
#define BEGIN_TARGET(features) PRAGMA(GCC push_options) PRAGMA(GCC target(features))
#define END_TARGET PRAGMA(GCC pop_options)
#define UNROLLED PRAGMA(GCC unroll 32)
#define ROLLED PRAGMA(GCC unroll 1)
#endif

#ifdef ROWREDUCE_SANITIZE  // unrolled checks take minutes to compile
#undef UNROLLED
#define UNROLLED
#endif

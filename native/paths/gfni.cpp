// AVX-512 with GFNI and VNNI: Ice Lake, Zen 4 and later.
#ifdef __x86_64__
#include "prelude.h"

#define PATH gfni
#define VECTOR_BYTES 64
#define HAS_GFNI_AND_VNNI
#ifdef ROWREDUCE_EMULATE_GFNI
BEGIN_TARGET("avx2,fma,bmi,bmi2,avx512f,avx512bw,avx512dq,avx512vl")
#include "emulated_instructions.h"
#else
BEGIN_TARGET("avx2,fma,bmi,bmi2,avx512f,avx512bw,avx512dq,avx512vl,avx512vnni,gfni")
#endif
#include "kernels/all.h"
END_TARGET
#endif

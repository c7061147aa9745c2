#ifdef __x86_64__
#include "prelude.h"

#define PATH avx512
#define VECTOR_BYTES 64
BEGIN_TARGET("avx2,fma,bmi,bmi2,avx512f,avx512bw,avx512dq,avx512vl")
#include "kernels/all.h"
END_TARGET
#endif

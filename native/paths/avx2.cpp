#ifdef __x86_64__
#include "prelude.h"

#define PATH avx2
#define VECTOR_BYTES 32
BEGIN_TARGET("avx2,fma,bmi,bmi2")
#include "kernels/all.h"
END_TARGET
#endif

#include "kernels.h"

namespace rowreduce {

std::vector<const Kernels*> supported_kernels() {
    std::vector<const Kernels*> supported{&portable::kernels};
#ifdef __x86_64__
#define HAS __builtin_cpu_supports
    __builtin_cpu_init();
    if (!(HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2"))) return supported;
    supported.push_back(&avx2::kernels);
    if (!(HAS("avx512f") && HAS("avx512bw") && HAS("avx512dq") && HAS("avx512vl")))
        return supported;
    supported.push_back(&avx512::kernels);
#ifndef ROWREDUCE_EMULATE_GFNI
    if (!(HAS("gfni") && HAS("avx512vnni"))) return supported;
#endif
    supported.push_back(&gfni::kernels);
#endif
    return supported;
}

}  // namespace rowreduce

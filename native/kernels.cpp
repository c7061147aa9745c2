#include "kernels.h"

#if defined(__aarch64__) && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace rowreduce {
namespace {

std::vector<Kernels> find_supported() {
    std::vector<Kernels> supported{portable::kernels};
#ifdef __x86_64__
#define HAS __builtin_cpu_supports
    __builtin_cpu_init();
    if (!(HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2"))) return supported;
    supported.push_back(avx2::kernels);
    if (!(HAS("avx512f") && HAS("avx512bw") && HAS("avx512dq") && HAS("avx512vl")))
        return supported;
    supported.push_back(avx512::kernels);
#ifndef ROWREDUCE_EMULATE_GFNI
    if (!(HAS("gfni") && HAS("avx512vnni"))) return supported;
#endif
    supported.push_back(gfni::improved(avx512::kernels));
#elif defined(__aarch64__)
    supported.push_back(neon::improved(portable::kernels));
#endif
    return supported;
}

}  // namespace

bool neon::has_dot_product() {
#if defined(__ARM_FEATURE_DOTPROD)  // as on every Mac
    return true;
#elif defined(__aarch64__) && defined(__linux__)
    return getauxval(AT_HWCAP) & HWCAP_ASIMDDP;
#else
    return false;
#endif
}

const std::vector<Kernels>& supported_kernels() {
    static const auto* supported = new std::vector<Kernels>(find_supported());  // outlives threads
    return *supported;
}

}  // namespace rowreduce

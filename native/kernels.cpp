#include "kernels.h"

#ifdef __x86_64__
#include <cpuid.h>
#elif defined(__aarch64__) && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace rowreduce {
namespace {

[[maybe_unused]] bool has(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

std::vector<Kernels> find_supported() {
    std::vector<Kernels> supported{portable::kernels};
#ifdef __x86_64__
    // CPUID itself, since not every toolchain's runtime library knows these features.
    unsigned a, b, c, d;
    __cpuid(1, a, b, c, d);
    if (!has(c, bit_OSXSAVE | bit_AVX | bit_FMA) || !__get_cpuid_count(7, 0, &a, &b, &c, &d))
        return supported;
    unsigned saved;  // the registers that the system saves on a switch of threads
    asm volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has(saved, 0x06) || !has(b, bit_AVX2 | bit_BMI | bit_BMI2)) return supported;
    supported.push_back(avx2::kernels);
    if (!has(saved, 0xe0) || !has(b, bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL))
        return supported;
    supported.push_back(avx512::kernels);
#ifndef ROWREDUCE_EMULATE_GFNI
    if (!has(c, bit_GFNI | bit_AVX512VNNI)) return supported;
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

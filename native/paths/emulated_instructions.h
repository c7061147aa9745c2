// The three instructions that the GFNI path adds to AVX-512, spelled out lane by lane, so that
// the path can be tested on a processor without them.
#pragma once

namespace rowreduce::emulated {

template <class Lane>
static std::array<Lane, 64 / sizeof(Lane)> lanes(__m512i vector) {
    std::array<Lane, 64 / sizeof(Lane)> result;
    std::memcpy(result.data(), &vector, 64);
    return result;
}

// Bit i of each result byte is the parity of that byte masked by byte 7 − i of its word's matrix.
__attribute__((noinline)) static __m512i affine(__m512i bytes, __m512i matrices) {
    typedef std::uint8_t Bytes __attribute__((vector_size(64)));
    typedef Word Words __attribute__((vector_size(64)));
    Bytes result{};
    for (int i = 0; i < 8; ++i) {
        const Words mask = (Words(matrices) >> 8 * (7 - i) & 0xff) * 0x0101010101010101;
        Bytes parity = Bytes(bytes) & Bytes(mask);
        for (int shift = 4; shift; shift /= 2) parity ^= parity >> shift;
        result |= (parity & 1) << i;
    }
    return __m512i(result);
}

// Each 32-bit lane gains the dot product of the narrow lanes within it.
template <class First, class Second>
__attribute__((noinline)) static __m512i dot(__m512i sums, __m512i first, __m512i second) {
    auto result = lanes<std::uint32_t>(sums);
    const auto a = lanes<First>(first);
    const auto b = lanes<Second>(second);
    for (std::size_t i = 0; i < a.size(); ++i) result[i * sizeof(First) / 4] += a[i] * b[i];
    return _mm512_loadu_si512(result.data());
}

}  // namespace rowreduce::emulated

#undef _mm512_gf2p8affine_epi64_epi8
#define _mm512_gf2p8affine_epi64_epi8(bytes, matrices, zero) emulated::affine(bytes, matrices)
#define _mm512_dpbusd_epi32 emulated::dot<std::uint8_t, std::int8_t>
#define _mm512_dpwssd_epi32 emulated::dot<std::int16_t, std::int16_t>

// Ways to lay residues into vector lanes so that many products add up exactly before a reduction.
//
// One step of the inner loop takes a lane of the left factor and a vector of the right factor.
// A scheme provides:
//   kEntries, kSteps   kEntries of the depth fill kSteps steps
//   kPlanes            how many separate products make up the result
//   most_steps()       how many steps cannot overflow a lane
//   pack_left          a run of a row, as lanes
//   pack_right         kEntries rows, as the lanes of one step
//   accumulate, total  the inner loop's instruction, and its sums as plain lanes
//   subtract           the sums, reduced, off a row of the target

#if VECTOR_BYTES == 64
inline Ints dot_pairs(Ints a, Ints b) { return Ints(_mm512_madd_epi16(__m512i(a), __m512i(b))); }
inline Shorts dot_byte_pairs(Ints a, Ints b) {
    return Shorts(_mm512_maddubs_epi16(__m512i(a), __m512i(b)));
}
#elif VECTOR_BYTES == 32
inline Ints dot_pairs(Ints a, Ints b) { return Ints(_mm256_madd_epi16(__m256i(a), __m256i(b))); }
inline Shorts dot_byte_pairs(Ints a, Ints b) {
    return Shorts(_mm256_maddubs_epi16(__m256i(a), __m256i(b)));
}
#endif

#if VECTOR_BYTES >= 32 || defined(HAS_NEON)
#define HAS_INTEGER_SCHEMES
// Sums in 32-bit lanes, for p < 2^16.
template <class EntryType>
struct IntegerScheme {
    using Entry = EntryType;
    using Lane = std::int32_t;
    using Vector = Ints;
    static constexpr int kPlanes = 1, kSteps = 1;
    static constexpr Word kRoom = (Word(1) << 31) - (1 << 17);
    std::uint32_t p;

    static Ints total(Ints sums) { return sums; }

    static Ints accumulate(Ints sums, Ints left, Ints right) {
#ifdef HAS_GFNI_AND_VNNI
        return Ints(_mm512_dpwssd_epi32(__m512i(sums), __m512i(left), __m512i(right)));
#elif defined(HAS_NEON)
        // Widening products by one lane, of the pairs' first halves and then of their second.
        const int16x8_t factors = int16x8_t(left), pairs = int16x8_t(right);
        const int16x8_t halves = __builtin_shufflevector(pairs, pairs, 0, 2, 4, 6, 1, 3, 5, 7);
        const int32x4_t first = vmlal_laneq_s16(int32x4_t(sums), vget_low_s16(halves), factors, 0);
        return Ints(vmlal_high_laneq_s16(first, halves, factors, 1));
#else
        return sums + dot_pairs(left, right);
#endif
    }

    static Lane pair(std::int32_t low, std::int32_t high) {
        return std::uint16_t(low) | std::uint32_t(high) << 16;
    }

    // The quotient is below 2^21, so a float finds it to within less than 1.
    template <int kWidth>
    static auto reduce(VectorOf<std::int32_t, kWidth> values, std::uint32_t p, float reciprocal) {
        using Unsigned = VectorOf<std::uint32_t, kWidth>;
        // The low bits of 1.5 · 2^23 + x, as a float, are x rounded.
        const auto shifted =
            __builtin_convertvector(values, VectorOf<float, kWidth>) * reciprocal + 0x1.8p23f;
        const Unsigned remainders = Unsigned(values) - (Unsigned(shifted) - 0x4b400000) * p,
                       raised = remainders + p;
        return decltype(values)(remainders < raised ? remainders : raised);
    }

    void subtract(Entry* __restrict target, const Lane* __restrict sums, Index, Index count) const {
        const std::uint32_t prime = p;
        const float reciprocal = 1.0f / prime;
        for_vectors<VECTOR_BYTES / 4>(count, [=](Index j, auto width) {
            const auto differences = widened<width>(target + j) - widened<width>(sums + j);
            store_narrowed<width>(target + j, reduce<width>(differences, prime, reciprocal));
        });
    }
};

// Four entries a lane: unsigned on the right, and centred on the left unless NEON wants one sign.
struct ByteScheme : IntegerScheme<std::uint8_t> {
    static constexpr int kEntries = 4;
    static bool is_available() { return VECTOR_BYTES >= 32 || neon::has_dot_product(); }
#ifdef HAS_GFNI_AND_VNNI
    static constexpr Word kPrimeLimit = 256;
    Index most_steps() const { return kRoom / (2 * p * p); }
    static Ints accumulate(Ints sums, Ints left, Ints right) {
        return Ints(_mm512_dpbusd_epi32(__m512i(sums), __m512i(right), __m512i(left)));
    }
#elif defined(HAS_NEON)
    static constexpr Word kPrimeLimit = 256;
    Index most_steps() const { return kRoom / (4 * p * p); }
    // In assembly, since older compilers offer the intrinsic only to a whole file.
    static Ints accumulate(Ints sums, Ints left, Ints right) {
#ifndef __ARM_FEATURE_DOTPROD
#define WITH_DOT_PRODUCT ".arch armv8.2-a+dotprod\n"
#else
#define WITH_DOT_PRODUCT
#endif
        asm(WITH_DOT_PRODUCT "udot %0.4s, %1.16b, %2.16b" : "+w"(sums) : "w"(left), "w"(right));
        return sums;
    }
#else
    // The sums are kept in 16 bits, which larger primes would fill too soon.
    static constexpr Word kPrimeLimit = 24;
    Index most_steps() const { return 32767 / (2 * (p - 1) * (p / 2)); }
    static Ints accumulate(Ints sums, Ints left, Ints right) {
        return Ints(Shorts(sums) + dot_byte_pairs(right, left));
    }
    static Ints total(Ints sums) { return dot_pairs(sums, Ints{} + 0x10001); }
#endif

    void pack_left(const Entry* __restrict entries, Index count, Lane* lanes, Index) const {
        auto* __restrict bytes = reinterpret_cast<std::uint8_t*>(lanes);
#ifdef HAS_NEON
        std::memcpy(bytes, entries, count);
#else
        const std::uint8_t prime = p, half = p / 2;
        for (Index k = 0; k < count; ++k) bytes[k] = entries[k] - (entries[k] > half ? prime : 0);
#endif
    }

    void pack_right(const Entry* const* rows, Index count, int, int, Lane* __restrict lanes) const {
        const Entry *a = rows[0], *b = rows[1], *c = rows[2], *d = rows[3];
        for (Index j = 0; j < count; ++j)
            lanes[j] = a[j] | b[j] << 8 | c[j] << 16 | std::uint32_t(d[j]) << 24;
    }
};

// Two centred entries a lane.
template <class Entry>
struct PairScheme : IntegerScheme<Entry> {
    using IntegerScheme<Entry>::p;
    static constexpr int kEntries = 2;
    static constexpr Word kPrimeLimit = 1 << 13;

    Index most_steps() const { return this->kRoom / (2 * (p / 2) * (p / 2)); }

    void pack_left(const Entry* __restrict entries, Index count, std::int32_t* lanes, Index) const {
        typedef std::int16_t __attribute__((may_alias)) Half;
        auto* __restrict halves = reinterpret_cast<Half*>(lanes);
        const std::uint16_t prime = p, half = p / 2;
        for (Index k = 0; k < count; ++k) halves[k] = entries[k] - (entries[k] > half ? prime : 0);
    }

    void pack_right(const Entry* const* rows, Index count, int, int,
                    std::int32_t* __restrict lanes) const {
        const Entry *a = rows[0], *b = rows[1];
        const std::uint32_t prime = p;
        for (Index j = 0; j < count; ++j)
            lanes[j] = this->pair(centred(a[j], prime), centred(b[j], prime));
    }
};

// One entry a lane: with a = a0 + 256 a1, a·b ≡ a0·b + a1·(256 b mod p).
struct SplitPairScheme : IntegerScheme<std::uint16_t> {
    static constexpr int kEntries = 1;

    Index most_steps() const { return kRoom / (2 * 128 * (p / 2)); }

    void pack_left(const Entry* entries, Index count, Lane* __restrict lanes, Index) const {
        const std::uint32_t prime = p;
        for (Index k = 0; k < count; ++k) {
            const std::int32_t entry = centred(entries[k], prime), high = (entry + 128) >> 8;
            lanes[k] = pair(entry - 256 * high, high);
        }
    }

    void pack_right(const Entry* const* rows, Index count, int, int, Lane* __restrict lanes) const {
        const Entry* row = rows[0];
        const std::uint32_t prime = p;
        const float reciprocal = 1.0f / prime;
        for_vectors<VECTOR_BYTES / 4>(count, [=](Index j, auto width) {
            store(lanes + j, reduce<width>(256 * widened<width>(row + j), prime, reciprocal));
        });
        for (Index j = 0; j < count; ++j)
            lanes[j] = pair(centred(row[j], prime), centred(lanes[j], prime));
    }
};
#endif

// Sums in doubles, which hold integers exactly up to 2^53.
struct RealScheme {
    using Lane = double;
    using Vector = Doubles;
    static constexpr int kEntries = 1;
    static constexpr Word kRoom = (Word(1) << 53) - (Word(1) << 34);

    static Doubles total(Doubles sums) { return sums; }
    static Doubles accumulate(Doubles sums, Doubles left, Doubles right) {
        return sums + left * right;
    }
};

// One centred entry a step, or with kSplit two steps: a = a0 + 2^16 a1 against b and 2^16 b mod p.
template <class EntryType, bool kSplit>
struct DoubleScheme : RealScheme {
    using Entry = EntryType;
    static constexpr int kPlanes = 1, kSteps = kSplit ? 2 : 1;
    std::uint32_t p;

    // A nearest remainder may pass p/2 by a rounding error, hence the 1.
    Index most_steps() const { return kRoom / (Word(kSplit ? 1 << 15 : p / 2) * (p / 2 + 1)); }

    void pack_left(const Entry* entries, Index count, double* __restrict lanes, Index) const {
        const std::uint32_t prime = p;
        for (Index k = 0; k < count; ++k) {
            const double entry = centred(entries[k], prime);
            const double low = kSplit ? nearest_remainder(entry, 0x1p16, 0x1p-16) : entry;
            lanes[kSteps * k] = low;
            if (kSplit) lanes[kSteps * k + 1] = (entry - low) * 0x1p-16;
        }
    }

    void pack_right(const Entry* const* rows, Index count, int, int step,
                    double* __restrict lanes) const {
        const Entry* row = rows[0];
        const std::uint32_t prime = p;
        for (Index j = 0; j < count; ++j) lanes[j] = centred(row[j], prime);
        if (step == 0) return;
        for (Index j = 0; j < count; ++j)
            lanes[j] = nearest_remainder(lanes[j] * 0x1p16, double(prime), 1.0 / prime);
    }

    void subtract(Entry* __restrict target, const double* __restrict sums, Index,
                  Index count) const {
        const double prime = p, reciprocal = 1 / prime;
        for_vectors<VECTOR_BYTES / 8>(count, [=](Index j, auto width) {
            using Reals = VectorOf<double, width>;
            const Reals entries =
                __builtin_convertvector(widened<width>(target + j) ^ INT32_MIN, Reals) + 0x1p31;
            store_residues<width>(
                target + j, nearest_remainder(entries - load<Reals>(sums + j), prime, reciprocal),
                prime);
        });
    }
};

// Karatsuba's method on two or three limbs: a plane for each limb, and one for each sum of two.
// With X = 2^bits, a·b = Σ_i P_i X^2i + Σ_{i<j} (P_ij − P_i − P_j) X^(i+j).
template <int kLimbs>
struct LimbScheme : RealScheme {
    using Entry = Word;
    static constexpr int kPlanes = kLimbs * (kLimbs + 1) / 2, kSteps = 1;
    static constexpr int kFirst[6] = {0, 1, 0, 2, 0, 1}, kSecond[6] = {0, 1, 1, 2, 2, 2};
    Montgomery modulus;
    int bits;
    Word weights[kPlanes];

    LimbScheme(Word p, int limb_bits) : modulus(p), bits(limb_bits) {
        Word powers[2 * kLimbs] = {modulus.scale(1)};
        for (int i = 1; i < 2 * kLimbs; ++i)
            powers[i] = multiply_modulo(powers[i - 1], 1 << bits, p);
        for (int plane = 0; plane < kPlanes; ++plane) {
            const int i = kFirst[plane], j = kSecond[plane];
            weights[plane] = powers[i + j];
            for (int other = 0; other < kLimbs && i == j; ++other) {
                if (other != i)
                    weights[plane] = subtract_modulo(weights[plane], powers[i + other], p);
            }
        }
    }

    Index most_steps() const { return Index(1) << (53 - 2 * (bits + 1)); }

    void pack_plane(const Word* entries, Index count, int plane, double* __restrict lanes) const {
        const int first = kFirst[plane] * bits, second = kSecond[plane] * bits;
        const Word limb = (1 << bits) - 1, second_limb = first == second ? 0 : limb;
        for (Index k = 0; k < count; ++k) {
            const Word sum = (entries[k] >> first & limb) + (entries[k] >> second & second_limb);
            lanes[k] = __builtin_bit_cast(double, sum | 0x4330000000000000) - 0x1p52;  // 2^52 + sum
        }
    }

    void pack_left(const Word* entries, Index count, double* lanes, Index plane_stride) const {
        for (int plane = 0; plane < kPlanes; ++plane)
            pack_plane(entries, count, plane, lanes + plane * plane_stride);
    }

    void pack_right(const Word* const* rows, Index count, int plane, int, double* lanes) const {
        pack_plane(rows[0], count, plane, lanes);
    }

    void subtract(Word* __restrict target, const double* sums, Index plane_stride,
                  Index count) const {
        for (Index j = 0; j < count; ++j) {
            DoubleWord sum = 0;
            UNROLLED for (int plane = 0; plane < kPlanes; ++plane) {
                sum +=
                    DoubleWord(Word(std::int64_t(sums[plane * plane_stride + j]))) * weights[plane];
            }
            target[j] = subtract_modulo(target[j], modulus.reduce(sum), modulus.p);
        }
    }
};

// Arithmetic for panels. A combination has at most 63 terms.

struct PrimeScalars {
    Word p;

    Word invert(Word a) const { return invert_modulo(a, p); }
    Word subtract(Word a, Word b) const { return subtract_modulo(a, b, p); }
};

// p < 2^32, in floating point. Factors are centred, so a sum stays below 63 · p²/2: within a
// float for p < 2^8 and a double for p < 2^24. Beyond, factors are split into 16-bit halves.
template <class EntryType, class Real, bool kSplit>
struct RealArithmetic : PrimeScalars {
    using Entry = EntryType;
    static constexpr Index kChunk = 256;

    static Real real(Entry entry) {
        if constexpr (kSplit) return Real(std::int32_t(entry ^ 0x80000000u)) + 0x1p31;
        return Real(std::int32_t(entry));
    }

    void subtract_combination(Entry* vector, Index length, const Terms<Entry>& terms) const {
        if (terms.count) combine(vector, length, terms, 1);
    }

    void scale(Entry* vector, Index length, Entry factor) const {
        Terms<Entry> terms{};
        terms.add(p - factor, vector);
        combine(vector, length, terms, 0);
    }

    // vector = kept · vector − terms
    void combine(Entry* vector, Index length, const Terms<Entry>& terms, Real kept) const {
        const Real prime = p, reciprocal = 1 / prime;
        for (Index first = 0; first < length; first += kChunk) {
            const Index count = std::min(kChunk, length - first);
            Real low[kChunk], high[kChunk];
            for (Index i = 0; i < count; ++i) low[i] = kept * real(vector[first + i]);
            if (kSplit) std::fill_n(high, count, 0);
            for (int t = 0; t < terms.count; ++t) {
                const Entry* source = terms.vectors[t] + first;
                const std::int64_t factor = centred(terms.factors[t], p);
                const Real low_factor = kSplit ? std::int16_t(factor) : factor;
                const Real high_factor = (factor - low_factor) / 65536;
                for (Index i = 0; i < count; ++i) {
                    low[i] -= real(source[i]) * low_factor;
                    if (kSplit) high[i] -= real(source[i]) * high_factor;
                }
            }
            for (Index i = 0; i < count; ++i) {
                Real sum = nearest_remainder(low[i], prime, reciprocal);
                if (kSplit) sum = nearest_remainder(sum + 65536 * nearest_remainder(high[i], prime, reciprocal), prime, reciprocal);
                vector[first + i] = residue_of<Entry>(sum, prime);
            }
        }
    }
};

struct WordArithmetic : PrimeScalars {
    using Entry = Word;
    Montgomery montgomery{p};

    void subtract_combination(Word* vector, Index length, const Terms<Word>& terms) const {
        const Montgomery modulus = montgomery;
        Word factors[kMostPanelColumns];
        for (int t = 0; t < terms.count; ++t) factors[t] = modulus.scale(terms.factors[t]);
        for (Index i = 0; i < length && terms.count; ++i) {
            // Two products are below p · 2^64; taking that off when it fits keeps the sum below it.
            DoubleWord sum = 0;
            for (int t = 0; t < terms.count; t += 2) {
                sum += DoubleWord(terms.vectors[t][i]) * factors[t];
                if (t + 1 < terms.count) sum += DoubleWord(terms.vectors[t + 1][i]) * factors[t + 1];
                const Word high = Word(sum >> 64);
                sum = DoubleWord(std::min(high, high - modulus.p)) << 64 | Word(sum);
            }
            vector[i] = subtract_modulo(vector[i], modulus.reduce(sum), modulus.p);
        }
    }

    void scale(Word* vector, Index length, Word factor) const {
        const Montgomery modulus = montgomery;
        const Word scaled = modulus.scale(factor);
        for (Index i = 0; i < length; ++i) vector[i] = modulus.reduce(DoubleWord(vector[i]) * scaled);
    }
};

struct ByteArithmetic {
    using Entry = std::uint8_t;
    ByteField field;

    const Entry* multiples(Entry a) const { return field.products + 256 * a; }
    Entry invert(Entry a) const { return std::find(multiples(a), multiples(a) + 255, 1) - multiples(a); }
    Entry subtract(Entry a, Entry b) const { return a ^ b; }

    void subtract_combination(Entry* vector, Index length, const Terms<Entry>& terms) const {
        for (int t = 0; t < terms.count; ++t) add_multiple(vector, length, terms.vectors[t], terms.factors[t]);
    }

    void scale(Entry* vector, Index length, Entry factor) const { add_multiple(vector, length, vector, factor ^ 1); }

    void add_multiple(Entry* vector, Index length, const Entry* source, Entry factor) const {
        const Entry* product = multiples(factor);
        Index i = 0;
#if VECTOR_BYTES >= 32
        // Multiplying is linear, so each half of a byte is looked up in a table of 16.
        Entry high_products[16];
        for (int k = 0; k < 16; ++k) high_products[k] = product[16 * k];
        const __m256i low = _mm256_broadcastsi128_si256(load<__m128i>(product));
        const __m256i high = _mm256_broadcastsi128_si256(load<__m128i>(high_products));
        const __m256i half = _mm256_set1_epi8(15);
        for (; i + 32 <= length; i += 32) {
            const __m256i bytes = load<__m256i>(source + i);
            store(vector + i, load<__m256i>(vector + i) ^ _mm256_shuffle_epi8(low, bytes & half) ^
                                  _mm256_shuffle_epi8(high, _mm256_srli_epi16(bytes, 4) & half));
        }
#endif
        for (; i < length; ++i) vector[i] ^= product[source[i]];
    }
};

template <class Use>
auto with_prime_arithmetic(Word p, const Use& use) {
    if (p < 1 << 8) return use(RealArithmetic<std::uint8_t, float, false>{{p}});
    if (p < 1 << 16) return use(RealArithmetic<std::uint16_t, double, false>{{p}});
    if (p < 1 << 24) return use(RealArithmetic<std::uint32_t, double, false>{{p}});
    if (p < Word(1) << 32) return use(RealArithmetic<std::uint32_t, double, true>{{p}});
    return use(WordArithmetic{{p}});
}

Index factor_prime_panel(Block matrix, Panel panel, Word p) {
    return with_prime_arithmetic(p, [&](const auto& arithmetic) { return factor_panel(matrix, panel, arithmetic); });
}

void prime_triangle_step(Block triangle, Columns columns, bool upper, Block step, Word p) {
    with_prime_arithmetic(p, [&](const auto& arithmetic) { triangle_step(triangle, columns, upper, step, arithmetic); });
}

Index factor_byte_panel(Block matrix, Panel panel, ByteField field) {
    return factor_panel(matrix, panel, ByteArithmetic{field});
}

void byte_triangle_step(Block triangle, Columns columns, bool upper, Block step, ByteField field) {
    triangle_step(triangle, columns, upper, step, ByteArithmetic{field});
}

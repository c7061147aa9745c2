// Arithmetic for panels. A combination has at most 63 terms.

struct PrimeScalars {
    Word p;

    Word invert(Word a) const { return invert_modulo(a, p); }
};

// p < 2^32, in floating point. Factors are centred, so a sum stays below 63 · p²/2: within a
// float for p < 2^8 and a double for p < 2^24. Beyond, factors are split into 16-bit halves.
template <class EntryType, class Real, bool kSplit>
struct RealArithmetic : PrimeScalars {
    using Entry = EntryType;
    static constexpr int kLanes = VECTOR_BYTES / sizeof(Real);

    void subtract_combination(Entry* vector, Index length, const Terms<Entry>& terms) const {
        if (terms.count) combine(vector, length, terms, 1);
    }

    void scale(Entry* vector, Index length, Entry factor) const {
        Terms<Entry> terms;
        terms.add(p - factor, vector);
        if (terms.count) combine(vector, length, terms, 0);
    }

   private:
    struct Factors {
        Real low[kMostPanelColumns], high[kMostPanelColumns];
        Real kept, prime, reciprocal;
    };

    // vector = kept · vector − terms
    void combine(Entry* vector, Index length, const Terms<Entry>& terms, Real kept) const {
        Factors factors;
        factors.kept = kept, factors.prime = p, factors.reciprocal = 1 / factors.prime;
        for (int t = 0; t < terms.count; ++t) {
            const std::int32_t factor = centred(terms.factors[t], p);
            factors.low[t] = kSplit ? std::int16_t(factor) : factor;
            if (kSplit) factors.high[t] = (factor - factors.low[t]) / 65536;
        }
        if (length < kLanes) {
            for (Index i = 0; i < length; ++i)
                combine_at<1, 1>(vector, i, terms, factors, vector + i);
            return;
        }
        // The last vector may overlap the one before, so it is found first and stored last.
        Entry last[kLanes];
        combine_at<kLanes, 1>(vector, length - kLanes, terms, factors, last);
        Index i = 0;
        for (; i + 4 * kLanes <= length; i += 4 * kLanes)
            combine_at<kLanes, 4>(vector, i, terms, factors, vector + i);
        for (; i + kLanes < length; i += kLanes)
            combine_at<kLanes, 1>(vector, i, terms, factors, vector + i);
        std::memcpy(vector + length - kLanes, last, sizeof last);
    }

    template <int kWidth, int kVectors>
    static void combine_at(const Entry* vector, Index at, const Terms<Entry>& terms,
                           const Factors& factors, Entry* result) {
        using Reals = VectorOf<Real, kWidth>;
        const auto reals = [at](const Entry* entries, int v) {
            const auto integers = widened<kWidth>(entries + at + v * kWidth);
            // Only signed conversions have vector instructions.
            if constexpr (kSplit)
                return __builtin_convertvector(integers ^ INT32_MIN, Reals) + 0x1p31;
            else
                return __builtin_convertvector(integers, Reals);
        };
        Reals low[kVectors], high[kVectors] = {};
        UNROLLED for (int v = 0; v < kVectors; ++v)
            low[v] = factors.kept * reals(vector, v);
        for (int t = 0; t < terms.count; ++t) {
            UNROLLED for (int v = 0; v < kVectors; ++v) {
                const Reals entries = reals(terms.vectors[t], v);
                low[v] -= entries * factors.low[t];
                if constexpr (kSplit) high[v] -= entries * factors.high[t];
            }
        }
        const auto reduce = [&](Reals value) {
            return nearest_remainder(value, factors.prime, factors.reciprocal);
        };
        UNROLLED for (int v = 0; v < kVectors; ++v) {
            Reals sum = reduce(low[v]);
            if constexpr (kSplit) sum = reduce(sum + 65536 * reduce(high[v]));
            store_residues<kWidth>(result + v * kWidth, sum, factors.prime);
        }
    }
};

struct WordArithmetic : PrimeScalars {
    using Entry = Word;
    Montgomery montgomery{p};

    void subtract_combination(Word* vector, Index length, const Terms<Word>& terms) const {
        const Montgomery modulus = montgomery;
        Word factors[kMostPanelColumns];
        for (int t = 0; t < terms.count; ++t)
            factors[t] = modulus.scale(modulus.scale(terms.factors[t]));
        // A sum of 2^b products of residues below 2^(64 − b/2) has no carries out of two words.
        const bool may_carry = terms.count > Index(1) << std::min(2 * __builtin_clzll(p), 8);
        const auto combine = [&](Index i, auto width, auto counts_carries) {
            DoubleWord sums[width] = {};
            Word carries[width] = {};
            for (int t = 0; t < terms.count; ++t) {
                for (int k = 0; k < width; ++k) {
                    const DoubleWord product = DoubleWord(terms.vectors[t][i + k]) * factors[t];
                    sums[k] += product;
                    if constexpr (counts_carries) carries[k] += sums[k] < product;
                }
            }
            for (int k = 0; k < width; ++k) {
                vector[i + k] = subtract_modulo(
                    vector[i + k], modulus.reduce_twice(carries[k], sums[k]), modulus.p);
            }
        };
        if (terms.count == 0) return;
        if (may_carry)
            for_vectors<2>(length,
                           [&](Index i, auto width) { combine(i, width, std::true_type()); });
        else
            for_vectors<3>(length,
                           [&](Index i, auto width) { combine(i, width, std::false_type()); });
    }

    void scale(Word* vector, Index length, Word factor) const {
        const Montgomery modulus = montgomery;
        const Word scaled = modulus.scale(factor);
        for (Index i = 0; i < length; ++i)
            vector[i] = modulus.reduce(DoubleWord(vector[i]) * scaled);
    }
};

struct ByteArithmetic {
    using Entry = std::uint8_t;
    ByteField field;

    const Entry* multiples(Entry a) const { return field.products + 256 * a; }
    Entry invert(Entry a) const {
        return std::find(multiples(a), multiples(a) + 255, 1) - multiples(a);
    }

    void subtract_combination(Entry* vector, Index length, const Terms<Entry>& terms) const {
        Index done = 0;
#if VECTOR_BYTES >= 32
        if (const bool is_binary = field.differences[1] == 1; is_binary) {
            for (; done + 4 * VECTOR_BYTES <= length; done += 4 * VECTOR_BYTES)
                add_binary<4>(vector, done, VECTOR_BYTES, terms);
            // AVX-512 can load part of a vector.
            for (; done + (VECTOR_BYTES == 64 ? 1 : VECTOR_BYTES) <= length; done += VECTOR_BYTES)
                add_binary<1>(vector, done, length - done, terms);
        }
#endif
        for (int t = 0; t < terms.count && done < length; ++t) {
            const Entry *product = multiples(terms.factors[t]), *source = terms.vectors[t];
            for (Index i = done; i < length; ++i)
                vector[i] = field.differences[256 * vector[i] + product[source[i]]];
        }
    }

    void scale(Entry* vector, Index length, Entry factor) const {
        Terms<Entry> terms;
        terms.add(field.differences[256 * 1 + factor], vector);
        subtract_combination(vector, length, terms);
    }

#if VECTOR_BYTES >= 32
    // In characteristic 2 multiplying is linear in the bits, so each half of a byte is looked up
    // in a table of 16.
    template <int kVectors>
    void add_binary(Entry* vector, Index at, Index bytes, const Terms<Entry>& terms) const {
        Bytes sums[kVectors] = {}, entries;
        for (int t = 0; t < terms.count; ++t) {
            const Entry factor = terms.factors[t];
            UNROLLED for (int v = 0; v < kVectors; ++v) {
                copy_padded<VECTOR_BYTES>(&entries, terms.vectors[t] + at + v * VECTOR_BYTES,
                                          bytes);
                if (field.degree <= 4)
                    sums[v] ^= looked_up(multiples(factor), entries);
                else
                    sums[v] ^= looked_up(multiples(factor), entries & 15) ^
                               looked_up(field.high_products + 16 * factor, entries >> 4);
            }
        }
        UNROLLED for (int v = 0; v < kVectors; ++v) {
            add_bytes<VECTOR_BYTES>(reinterpret_cast<char*>(vector + at + v * VECTOR_BYTES),
                                    reinterpret_cast<const char*>(sums + v), bytes);
        }
    }
#endif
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
    return with_prime_arithmetic(
        p, [&](const auto& arithmetic) { return factor_panel(matrix, panel, arithmetic); });
}

void solve_prime_triangle(Block rows, Columns columns, bool upper, Block cells, Word p) {
    with_prime_arithmetic(p, [&](const auto& arithmetic) {
        solve_triangle(rows, columns, upper, cells, arithmetic);
    });
}

Index factor_byte_panel(Block matrix, Panel panel, ByteField field) {
    return factor_panel(matrix, panel, ByteArithmetic{field});
}

void solve_byte_triangle(Block rows, Columns columns, bool upper, Block cells, ByteField field) {
    solve_triangle(rows, columns, upper, cells, ByteArithmetic{field});
}

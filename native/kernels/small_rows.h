// The rows of a small matrix, laid out for `gauss_jordan` in each kind of field.

// GF(2). A vector holds the same word of several rows, so that one instruction serves them all.
class BitRows {
    static constexpr Index kLanes = VECTOR_BYTES / 8;

   public:
    Word minor = 1;

    BitRows(Block cells, char* memory)
        : height_(cells.rows),
          words_(cells.cells),
          groups_(divide_up(cells.rows, kLanes)),
          vectors_(reinterpret_cast<Words*>(memory)) {
        std::fill_n(vectors_ + std::max<Index>(groups_ - 1, 0) * words_, words_, Words{});
        for_each_word(cells, [](Word cell, Word& own) { own = cell; });
    }

    void write(Block cells) {
        for_each_word(cells, [](Word& cell, Word own) { cell = own; });
    }

    Index find(Index top, Index column) {
        for (Index i = top; i < height_; i += 8) {  // eight at a time, to spare a guessed branch
            unsigned found = 0;
            UNROLLED for (Index k = 0; k < 8; ++k)
                found |= (at(std::min(i + k, height_ - 1), column >> 6) >> (column & 63) & 1) << k;
            if (found) return i + __builtin_ctz(found);
        }
        return -1;
    }

    void swap(Index i, Index j) {
        for (Index w = 0; w < words_; ++w) std::swap(at(i, w), at(j, w));
    }

    void clear(Index top, Index column, Index first) {
        const Index words = words_, start = column >> 6;
        const int place = column & 63;
        Words* pivot_row = vectors_ + groups_ * words;
        for (Index w = start; w < words; ++w) pivot_row[w] = Words{} + at(top, w);
        for (Words *group = vectors_ + first / kLanes * words; group < pivot_row; group += words) {
            const Words picked = 0 - (group[start] >> place & 1);
            for (Index w = start; w < words; ++w) group[w] ^= picked & pivot_row[w];
        }
        for (Index w = start; w < words; ++w) at(top, w) = pivot_row[w][0];
    }

   private:
    Word& at(std::size_t i, Index word) {
        return reinterpret_cast<Word*>(vectors_ + i / kLanes * words_ + word)[i % kLanes];
    }

    template <class Visit>
    void for_each_word(Block cells, Visit visit) {
        for (Index i = 0; i < cells.rows; ++i) {
            for (Index w = 0; w < cells.cells; ++w) visit(cells.row<Word>(i)[w], at(i, w));
        }
    }

    Index height_, words_, groups_;
    Words* vectors_;
};

void reduce_bits(Block cells, Reduction& reduction) {
    BitRows rows(cells, reduction.memory);
    gauss_jordan(rows, cells.rows, reduction);
    if (!reduction.forward_only) rows.write(cells);
}

// p < 2^32, in floating point with delayed reduction. Only the pivot's row and column are reduced,
// to at most p/2 + 1 in size, so a step adds at most that squared to an entry. With kSplit a factor
// is a0 + 2^16 a1, against the pivot row and 2^16 times it, and a step adds 2^16 (p/2 + 1).
template <class Real, bool kSplit>
class ResidueRows {
    using Reals = VectorOf<Real>;
    static constexpr Index kLanes = VECTOR_BYTES / sizeof(Real);
    static constexpr double kRoom = sizeof(Real) == 4 ? 0x1p22 : 0x1p52;

   public:
    Word minor = 1;

    ResidueRows(Block cells, SmallPrime field, char* memory)
        : field_(field),
          p_(field.p),
          reciprocal_(1 / p_),
          height_(cells.rows),
          length_(divide_up(cells.cells, kLanes)),
          vectors_(reinterpret_cast<Reals*>(memory)),
          factors_(reinterpret_cast<Real*>(vectors_ + (height_ + 1) * length_)) {
        const double half = field.p / 2 + 1;
        most_steps_ = Index(std::min(1e6, kRoom / (half * (kSplit ? 0x1p16 : half)))) - 1;
    }

    // A row of `cells` is padded to a whole number of vectors.
    template <class Entry>
    void read(Block cells) {
        for (Index i = 0; i < cells.rows; ++i) {
            for (Index v = 0; v < length_; ++v) {
                const auto integers = widened<kLanes>(cells.row<Entry>(i) + v * kLanes);
                if constexpr (kSplit)  // only signed conversions have vector instructions
                    row(i)[v] = __builtin_convertvector(integers ^ INT32_MIN, Reals) + 0x1p31;
                else
                    row(i)[v] = __builtin_convertvector(integers, Reals);
            }
        }
    }

    template <class Entry>
    void write(Block cells) {
        for (Index i = 0; i < cells.rows; ++i) {
            for (Index v = 0; v < length_; ++v)
                store_residues<kLanes>(cells.row<Entry>(i) + v * kLanes, reduced(row(i)[v]), p_);
        }
    }

    Index find(Index top, Index column) {
        for (Index i = top; i < height_; ++i) {
            if (entry(i, column) != 0) return i;
        }
        return -1;
    }

    void swap(Index i, Index j) { std::swap_ranges(row(i), row(i) + length_, row(j)); }

    void clear(Index top, Index column, Index first) {
        const Index start = column / kLanes, length = length_, height = height_;
        const Real pivot = entry(top, column), inverse = inverse_of(pivot);
        minor = residue(times(reduced(Real(std::int64_t(minor))), pivot));
        for (Index i = first; i < height; ++i) factors_[i] = entry(i, column);
        factors_[top] = 0;
        Reals *pivot_row = row(top), *shifted = row(height);
        for (Index v = start; v < length; ++v) {
            pivot_row[v] = times(reduced(pivot_row[v]), inverse);
            if constexpr (kSplit) shifted[v] = reduced(pivot_row[v] * 0x1p16);
        }
        Index v = start;
        for (; v + 4 <= length; v += 4) subtract<4>(v, top, first);
        if ((length - v) & 2) subtract<2>(v, top, first);
        if ((length - v) & 1) subtract<1>(length - 1, top, first);
        if (++steps_ >= most_steps_) {
            steps_ = 0;
            for (Index k = 0; k < height * length; ++k) vectors_[k] = reduced(vectors_[k]);
        }
    }

   private:
    // A strip of the pivot row stays in registers while the rows pass.
    template <int kVectors>
    void subtract(Index start, Index top, Index first) {
        Reals low[kVectors], high[kVectors];
        UNROLLED for (int v = 0; v < kVectors; ++v) {
            low[v] = row(top)[start + v];
            if constexpr (kSplit) high[v] = row(height_)[start + v];
        }
        const Index length = length_;
        Reals* target = row(first) + start;
        for (const Real *factor = factors_ + first, *end = factors_ + height_; factor < end;
             ++factor, target += length) {
            const Real a0 = kSplit ? low_half(*factor) : *factor, a1 = (*factor - a0) * 0x1p-16f;
            UNROLLED for (int v = 0; v < kVectors; ++v) {
                if constexpr (kSplit)
                    target[v] = target[v] - low[v] * a0 - high[v] * a1;
                else
                    target[v] -= low[v] * a0;
            }
        }
    }

    Reals* row(Index i) const { return vectors_ + i * length_; }
    Real entry(Index i, Index column) const {
        return reduced(reinterpret_cast<const Real*>(row(i))[column]);
    }
    template <class Value>
    Value reduced(Value value) const {
        return nearest_remainder(value, p_, reciprocal_);
    }
    static Real low_half(Real value) {
        return nearest_remainder(value, Real(0x1p16), Real(0x1p-16));
    }
    template <class Value>
    Value times(Value value, Real factor) const {
        if constexpr (!kSplit) return reduced(value * factor);
        const Real low = low_half(factor);
        return reduced(value * low + reduced(value * Real(0x1p16)) * ((factor - low) * 0x1p-16f));
    }
    Word residue(Real value) const { return std::int64_t(value < 0 ? value + p_ : value); }

    Real inverse_of(Real value) const {
        const std::uint32_t a = residue(value);
        return centred(field_.inverses ? field_.inverses[a] : invert_modulo(a, field_.p), field_.p);
    }

    SmallPrime field_;
    Real p_, reciprocal_;
    Index height_, length_, most_steps_, steps_ = 0;
    Reals* vectors_;
    Real* factors_;
};

template <class Entry, class Real, bool kSplit>
void reduce_in_reals(Block cells, Reduction& reduction, SmallPrime field) {
    ResidueRows<Real, kSplit> rows(cells, field, reduction.memory);
    rows.template read<Entry>(cells);
    gauss_jordan(rows, cells.rows, reduction);
    if (!reduction.forward_only) rows.template write<Entry>(cells);
}

void reduce_residues(Block cells, Reduction& reduction, SmallPrime field) {
    if (field.p < 1 << 8) return reduce_in_reals<std::uint8_t, float, false>(cells, reduction, field);
    if (field.p < 1 << 16)
        return reduce_in_reals<std::uint16_t, double, false>(cells, reduction, field);
    if (field.p < 1 << 24)
        return reduce_in_reals<std::uint32_t, double, false>(cells, reduction, field);
    reduce_in_reals<std::uint32_t, double, true>(cells, reduction, field);
}

#if VECTOR_BYTES >= 32
// GF(2^k), k ≤ 8. Multiplying is linear in the bits, so each half of a byte is looked up in a
// table of 16.
struct BinaryByteRows : PlainRows<std::uint8_t, ByteTables> {
    using Bytes = VectorOf<std::uint8_t>;

    static Bytes looked_up(const std::uint8_t* table, Bytes halves) {
#if VECTOR_BYTES == 64
        return Bytes(_mm512_shuffle_epi8(_mm512_maskz_broadcast_i32x4(-1, load<__m128i>(table)),
                                         __m512i(halves)));
#else
        return Bytes(
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load<__m128i>(table)), __m256i(halves)));
#endif
    }

    void clear(Index top, Index column, Index first) {
        const Block rows = cells;
        const ByteTables& tables = scalars;
        const auto times = [&](std::uint8_t factor, Bytes low, Bytes high) {
            return looked_up(tables.products[factor], low) ^
                   looked_up(tables.high_products[factor], high);
        };
        const std::uint8_t pivot = rows.row<std::uint8_t>(top)[column];
        minor = tables.multiply(minor, pivot);
        // From the right, so that the factors stay in their column until the last pass.
        for (Index v = divide_up(rows.cells, VECTOR_BYTES); v-- > column / VECTOR_BYTES;) {
            Bytes scaled = rows.row<Bytes>(top)[v];
            scaled = times(tables.invert(pivot), scaled & 15, scaled >> 4);
            const Bytes low = scaled & 15, high = scaled >> 4;
            for (Index i = first; i < rows.rows; ++i)
                rows.row<Bytes>(i)[v] ^= times(rows.row<std::uint8_t>(i)[column], low, high);
            rows.row<Bytes>(top)[v] = scaled;
        }
    }
};
#endif

void reduce_bytes(Block cells, Reduction& reduction, const ByteTables& tables) {
#if VECTOR_BYTES >= 32
    if (tables.is_binary()) {
        BinaryByteRows rows{{cells, tables}};
        return gauss_jordan(rows, cells.rows, reduction);
    }
#endif
    PlainRows<std::uint8_t, ByteTables> rows{cells, tables};
    gauss_jordan(rows, cells.rows, reduction);
}

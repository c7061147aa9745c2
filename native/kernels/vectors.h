// Vectors of the path's width, and helpers that several kernels share.

template <class Lane, int kWidth>
struct VectorType {
    typedef Lane Type __attribute__((vector_size(kWidth * sizeof(Lane))));
};
template <class Lane, int kWidth = VECTOR_BYTES / sizeof(Lane)>
using VectorOf = typename VectorType<Lane, kWidth>::Type;

using Doubles = VectorOf<double>;
using Ints = VectorOf<std::int32_t>;
using Shorts = VectorOf<std::int16_t>;
using Words = VectorOf<Word>;

template <class Value>
inline Value load(const void* source) {
    Value value;
    std::memcpy(&value, source, sizeof value);
    return value;
}

template <class Value>
inline void store(void* target, Value value) {
    std::memcpy(target, &value, sizeof value);
}

#if VECTOR_BYTES >= 32
using Bytes = VectorOf<std::uint8_t>;

// Each byte below 16, looked up in a table.
inline Bytes looked_up(const std::uint8_t* table, Bytes halves) {
#if VECTOR_BYTES == 64
    return Bytes(_mm512_shuffle_epi8(_mm512_maskz_broadcast_i32x4(-1, load<__m128i>(table)),
                                     __m512i(halves)));
#else
    return Bytes(
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load<__m128i>(table)), __m256i(halves)));
#endif
}
#endif

// Entries as 32-bit lanes. Compilers make slow code of the generic conversion.
template <int kWidth, class Entry>
inline VectorOf<std::int32_t, kWidth> widened(const Entry* entries) {
    using Wide = VectorOf<std::int32_t, kWidth>;
    const auto narrow = load<VectorOf<Entry, kWidth>>(entries);
#if VECTOR_BYTES == 64
    if constexpr (kWidth == 16 && sizeof(Entry) == 1)
        return Wide(_mm512_maskz_cvtepu8_epi32(-1, __m128i(narrow)));
    if constexpr (kWidth == 16 && sizeof(Entry) == 2)
        return Wide(_mm512_maskz_cvtepu16_epi32(-1, __m256i(narrow)));
#endif
#if VECTOR_BYTES >= 32
    if constexpr (kWidth == 8 && sizeof(Entry) == 1)
        return Wide(_mm256_cvtepu8_epi32(_mm_loadu_si64(entries)));
    if constexpr (kWidth == 8 && sizeof(Entry) == 2)
        return Wide(_mm256_cvtepu16_epi32(__m128i(narrow)));
    if constexpr (kWidth == 4 && sizeof(Entry) == 2)
        return Wide(_mm_cvtepu16_epi32(_mm_loadu_si64(entries)));
#endif
    return __builtin_convertvector(narrow, Wide);
}

// Lanes that each fit an Entry, stored as such.
template <int kWidth, class Entry>
inline void store_narrowed(Entry* entries, VectorOf<std::int32_t, kWidth> lanes) {
#if VECTOR_BYTES == 64
    if constexpr (kWidth == 16 && sizeof(Entry) == 1)
        return store(entries, _mm512_maskz_cvtepi32_epi8(-1, __m512i(lanes)));
#endif
#if VECTOR_BYTES >= 32
    if constexpr (kWidth == 8 && sizeof(Entry) < 4) {
        const __m128i shorts = _mm_packus_epi32(_mm256_castsi256_si128(__m256i(lanes)),
                                                _mm256_extracti128_si256(__m256i(lanes), 1));
        return sizeof(Entry) == 2 ? store(entries, shorts)
                                  : _mm_storeu_si64(entries, _mm_packus_epi16(shorts, shorts));
    }
#endif
    store(entries, __builtin_convertvector(lanes, VectorOf<Entry, kWidth>));
}

// Integers held in floats or doubles, brought into (−p, p). Adding and removing
// 1.5 · 2^(mantissa bits) rounds the quotient to an integer.
template <class Reals, class Real>
inline Reals nearest_remainder(Reals value, Real p, Real reciprocal) {
    constexpr Real kRounder = Real(1.5) / std::numeric_limits<Real>::epsilon();
    return value - ((value * reciprocal + kRounder) - kRounder) * p;
}

// Stores the residues in 0..p−1 of integers in (−p, p).
template <int kWidth, class Entry, class Real>
inline void store_residues(Entry* entries, VectorOf<Real, kWidth> remainders, Real p) {
    using Wide = VectorOf<std::int32_t, kWidth>;
    const auto residues = remainders < 0 ? remainders + p : remainders;
    if constexpr (sizeof(Entry) == 4) {  // only signed conversions have vector instructions
        store(entries, __builtin_convertvector(residues - 0x1p31, Wide) ^ INT32_MIN);
    } else {
        store_narrowed<kWidth>(entries, __builtin_convertvector(residues, Wide));
    }
}

// Calls visit(i, width), with width a constant of kWidth or 1, so as to cover 0..count−1.
template <int kWidth, class Visit>
inline void for_vectors(Index count, Visit visit) {
    Index i = 0;
    for (; i + kWidth <= count; i += kWidth) visit(i, std::integral_constant<int, kWidth>());
    for (; i < count; ++i) visit(i, std::integral_constant<int, 1>());
}

// The representative in −p/2..p/2 of a residue, for p < 2^32.
inline std::int32_t centred(std::uint32_t residue, std::uint32_t p) {
    return std::int32_t(residue - (residue > p / 2 ? p : 0));
}

// Stops at the first row with an entry, so dense operands pay next to nothing for the check.
inline bool is_zero(Block block, Index top, Index height, Index offset, Index bytes) {
    for (Index i = top; i < std::min(top + height, block.rows); ++i) {
        const char* row = block.row<char>(i);
        char any = 0;
        for (Index j = offset; j < std::min(offset + bytes, block.row_bytes()); ++j) any |= row[j];
        if (any) return false;
    }
    return true;
}

// How a product's target is cut into tasks.
struct Tiling {
    Index rows, columns, row_parts, column_parts;

    // Parts are at most `most_rows` by `most_columns`, in multiples of the units, and are cut
    // further until the threads get equal shares.
    Tiling(Index height, Index width, Index most_rows, Index most_columns, Index row_unit,
           Index column_unit, int threads)
        : row_parts(divide_up(height, most_rows)), column_parts(divide_up(width, most_columns)) {
        while (row_parts * column_parts % threads != 0 && row_parts * column_parts < 6 * threads) {
            const bool tall =
                height / row_parts * column_unit >= 2 * width / column_parts * row_unit;
            ++(tall || width / column_parts < 2 * column_unit ? row_parts : column_parts);
        }
        rows = round_up(divide_up(height, row_parts), row_unit);
        columns = round_up(divide_up(width, column_parts), column_unit);
        row_parts = divide_up(height, rows);
        column_parts = divide_up(width, columns);
    }
    Index count() const { return row_parts * column_parts; }
    Index top(Index task) const { return task / column_parts * rows; }
    Index left(Index task) const { return task % column_parts * columns; }
};

// Calls visit(first, last) on ranges of rows that together cover them all.
template <class Visit>
void for_row_ranges(Index rows, Index unit, double cycles, const Visit& visit) {
    const int threads = threads_for(cycles);
    const Index step =
        round_up(divide_up(std::max<Index>(rows, 1), threads == 1 ? 1 : 4 * threads), unit);
    parallel_for(divide_up(rows, step), threads,
                 [&](Index task, int) { visit(task * step, std::min(rows, (task + 1) * step)); });
}

// Vectors of the path's width, and helpers that several kernels share.

typedef double Doubles __attribute__((vector_size(VECTOR_BYTES)));
typedef std::int32_t Ints __attribute__((vector_size(VECTOR_BYTES)));
typedef std::int16_t Shorts __attribute__((vector_size(VECTOR_BYTES)));
typedef Word Words __attribute__((vector_size(VECTOR_BYTES)));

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

// An integer held in a float or a double, brought into (−p, p). Adding and removing
// 1.5 · 2^(mantissa bits) rounds the quotient to an integer.
template <class Real>
inline Real nearest_remainder(Real value, Real p, Real reciprocal) {
    constexpr Real kRounder = Real(1.5) / std::numeric_limits<Real>::epsilon();
    return value - ((value * reciprocal + kRounder) - kRounder) * p;
}

// The residue in 0..p−1 of an integer in (−p, p).
template <class Entry, class Real>
inline Entry residue_of(Real remainder, Real p) {
    const Real residue = remainder + (remainder < 0 ? p : 0);
    if constexpr (sizeof(Entry) == 4) {  // only signed conversions have vector instructions
        return Entry(std::int32_t(residue - 0x1p31)) ^ 0x80000000u;
    } else {
        return Entry(std::int32_t(residue));
    }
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
            const bool tall = height / row_parts * column_unit >= 2 * width / column_parts * row_unit;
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
    const Index step = round_up(divide_up(std::max<Index>(rows, 1), threads == 1 ? 1 : 4 * threads), unit);
    parallel_for(divide_up(rows, step), threads,
                 [&](Index task, int) { visit(task * step, std::min(rows, (task + 1) * step)); });
}

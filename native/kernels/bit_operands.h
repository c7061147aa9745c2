// The operands of a product over GF(2).
//
// GF(2^k) uses the same product: a·b is the sum of b·x^i over the bits i of a, so an entry of
// the left factor is k bits, and a row of the right factor stands for k rows.

// Part of a row, as the fewest vectors.
template <int kBytes>
struct Strip {
    static constexpr int kVectors = divide_up(kBytes, VECTOR_BYTES);
    VectorOf<Word, kBytes / kVectors / 8> part[kVectors];

    Strip operator^(const Strip& other) const {
        Strip sum;
        UNROLLED for (int v = 0; v < kVectors; ++v)
            sum.part[v] = part[v] ^ other.part[v];
        return sum;
    }
};

template <int kBytes>
inline void copy_padded(void* target, const void* source, Index bytes) {
    if (bytes >= kBytes) {
        std::memcpy(target, source, kBytes);
        return;
    }
#if VECTOR_BYTES == 64
    if constexpr (kBytes <= 64) {
        const __m512i padded = _mm512_maskz_loadu_epi8((Word(1) << bytes) - 1, source);
        std::memcpy(target, &padded, kBytes);
        return;
    }
#endif
    std::memset(target, 0, kBytes);
    std::memcpy(target, source, bytes);
}

template <int kBytes>
inline void store_bytes(void* target, const void* source, Index bytes) {
    bytes >= kBytes ? std::memcpy(target, source, kBytes) : std::memcpy(target, source, bytes);
}

// target ^= source, for up to kBytes bytes.
template <int kBytes>
inline void add_bytes(char* __restrict target, const char* __restrict source, Index bytes) {
    if (bytes >= kBytes) {
        using Part = VectorOf<Word, std::min(kBytes, VECTOR_BYTES) / 8>;
        UNROLLED for (int j = 0; j < kBytes; j += sizeof(Part))
            store(target + j, load<Part>(target + j) ^ load<Part>(source + j));
        return;
    }
    Index j = 0;
    UNROLLED for (int size = kBytes / 2; size; size /= 2) {
        if (!(bytes & size)) continue;
        for (int k = 0; k < size; ++k) target[j + k] ^= source[j + k];
        j += size;
    }
}

struct BitOperands {
    Block left;
    ColumnPlan plan;
    Block right;

    Index depth() const { return right.rows; }
    Index rows_per_word() const { return 64; }

    void pack_left_rows(Index top, Index count, Word* packed, Index step) const {
        plan.take_rows(left, top, count, packed, step);
    }

    // Rows 64·word.. of the right factor, kBytes of each from `offset` on, padded with zeros.
    template <int kBytes>
    void copy_right_rows(Index word, Index offset, char* rows) const {
        const Index count = std::min<Index>(64, depth() - 64 * word);
        for (Index t = 0; t < count; ++t) {
            const char* source = right.row<char>(64 * word + t) + offset;
            copy_padded<kBytes>(rows + t * kBytes, source, right.row_bytes() - offset);
            if (64 * (word + 1) + t < depth()) __builtin_prefetch(source + 64 * right.stride, 0, 2);
        }
        std::memset(rows + count * kBytes, 0, (64 - count) * kBytes);
    }
};

struct ByteOperands {
    Block left;
    Columns columns;
    Block right;
    ByteField field;

    // Entries take 2, 4 or 8 bits, so that none straddles two words.
    int bits() const { return field.degree <= 2 ? 2 : field.degree <= 4 ? 4 : 8; }
    Index depth() const { return right.rows * bits(); }
    Index rows_per_word() const { return 64 / bits(); }

    void pack_left_rows(Index top, Index count, Word* packed, Index step) const {
        for (Index i = 0; i < count; ++i) pack_left_row(top + i, packed + i, step);
    }

    void pack_left_row(Index i, Word* packed, Index step) const {
        const auto* row = left.row<std::uint8_t>(i);
        const Index width = bits(), per_word = rows_per_word();
        const bool verbatim = width == 8 && columns.is_run();
        for (Index first = 0; first < columns.count; first += per_word, packed += step) {
            const Index count = std::min(per_word, columns.count - first);
            Word word = 0;
            if (verbatim && count == 8) {
                word = load<Word>(row + columns.at[first]);
            } else {
                for (Index j = 0; j < count; ++j)
                    word |= Word(row[columns.at[first + j]]) << j * width;
            }
            *packed = word;
        }
    }

    template <int kBytes>
    void copy_right_rows(Index word, Index offset, char* rows) const {
        const Index width = bits(), first = word * rows_per_word();
        const Index count = std::min(rows_per_word(), right.rows - first);
        const std::uint8_t top = 1 << (field.degree - 1);
        // Doubling a byte with its top bit set, this clears x^k and adds what x^k equals.
        const std::uint8_t wrap = field.products[256 * 2 + top] ^ std::uint8_t(2 * top);
        auto* multiple = reinterpret_cast<std::uint8_t*>(rows);
        for (Index t = 0; t < count; ++t, multiple += kBytes) {
            copy_padded<kBytes>(multiple, right.row<char>(first + t) + offset,
                                right.row_bytes() - offset);
            for (Index power = 1; power < width; ++power, multiple += kBytes) {
                for (int j = 0; j < kBytes; ++j) {
                    multiple[kBytes + j] =
                        std::uint8_t(2 * multiple[j]) ^ (multiple[j] & top ? wrap : 0);
                }
            }
        }
        std::memset(multiple, 0, (64 - count * width) * kBytes);
    }
};

// The left factor in groups of kGroup rows; within a group, word w of every row stands together.
// `finish` is given each group once it is filled.
template <Index kGroup, class Operands, class Finish>
void pack_left_bits(const Operands& operands, Index words, Word* packed, const Finish& finish) {
    const Index rows = operands.left.rows;
    for_row_ranges(rows, kGroup, rows * (20.0 + 3 * words), [&](Index first, Index last) {
        for (Index top = first; top < last; top += kGroup) {
            Word* group = packed + top * words;
            if (last - top < kGroup) std::fill_n(group, kGroup * words, 0);
            operands.pack_left_rows(top, std::min(kGroup, last - top), group, kGroup);
            finish(group);
        }
    });
}

template <class Operands>
void add_bit_product(Block target, const Operands& operands);

void subtract_bit_product(Block target, Block left, Columns columns, Block right) {
    add_bit_product(target, BitOperands{left, ColumnPlan(columns), right});
}

void subtract_byte_product(Block target, Block left, Columns columns, Block right,
                           ByteField field) {
    add_bit_product(target, ByteOperands{left, columns, right, field});
}

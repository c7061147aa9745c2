// The operands of a product over GF(2).
//
// GF(2^k) uses the same product: a·b is the sum of b·x^i over the bits i of a, so an entry of
// the left factor is k bits, and a row of the right factor stands for k rows. For k ≤ 4 a byte of a
// strip holds `packing` entries, one from each of that many neighbouring strips.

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
#if VECTOR_BYTES == 64
    if constexpr (kBytes <= 64) {
        const Word mask = (Word(1) << bytes) - 1;
        return _mm512_mask_storeu_epi8(
            target, mask,
            _mm512_maskz_loadu_epi8(mask, target) ^ _mm512_maskz_loadu_epi8(mask, source));
    }
#endif
    Index j = 0;
    UNROLLED for (int size = kBytes / 2; size; size /= 2) {
        if (!(bytes & size)) continue;
        for (int k = 0; k < size; ++k) target[j + k] ^= source[j + k];
        j += size;
    }
}

// target[top + i] ^= strip i, unpacked, from the byte `offset` on.
template <int kBytes>
void add_strips(Block target, Index top, Index height, Index offset, const char* strips,
                Index packing) {
    const Index bytes = std::min(target.row_bytes() - offset, packing * kBytes), bits = 8 / packing;
    const Word mask = Word(0x0101010101010101) * ((1 << bits) - 1);
    for (Index i = 0; i < height; ++i) {
        char* row = target.row<char>(top + i) + offset;
        for (Index at = 0, shift = 0; at < bytes; at += kBytes, shift += bits) {
            if (i + 16 < height) __builtin_prefetch(row + 16 * target.stride + at, 1);
            auto strip = load<Strip<kBytes>>(strips + i * kBytes);
            for (auto& part : strip.part) part = part >> shift & mask;
            add_bytes<kBytes>(row + at, reinterpret_cast<const char*>(&strip), bytes - at);
        }
    }
}

struct BitOperands {
    static constexpr Index packing = 1;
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
    Index packing;

    // Entries take 2, 4 or 8 bits, so that none straddles two words.
    int bits() const { return field.degree <= 2 ? 2 : field.degree <= 4 ? 4 : 8; }
    Index depth() const { return right.rows * bits(); }
    Index rows_per_word() const { return 64 / bits(); }

    void pack_left_rows(Index top, Index count, Word* packed, Index step) const {
        for (Index i = 0; i < count; ++i) pack_left_row(top + i, packed + i, step);
    }

    // The low `width` bits of each byte, side by side.
    static Word low_bits(Word bytes, Word mask, Index width) {
        if constexpr (kMasksMayHaveGaps) return extract_bits(bytes, mask);
        Word bits = 0;
        for (int j = 0; j < 8; ++j) bits |= (bytes >> 8 * j & 255) << j * width;
        return bits;
    }

    void pack_left_row(Index i, Word* packed, Index step) const {
        const auto* row = left.row<std::uint8_t>(i);
        const Index width = bits(), per_word = rows_per_word();
        const bool is_run = columns.is_run();
        for (Index first = 0; first < columns.count; first += per_word, packed += step) {
            const Index count = std::min(per_word, columns.count - first);
            Word word = 0;
            if (is_run && count == per_word) {
                const Word mask = Word(0x0101010101010101) * ((1 << width) - 1);
                for (Index j = 0; j < count; j += 8)
                    word |= low_bits(load<Word>(row + columns.at[first] + j), mask, width)
                            << j * width;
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
        const Index bytes = std::min(right.row_bytes() - offset, packing * kBytes);
        // Times x, an entry's bits move up, and its top bit is replaced by what x^k equals.
        const int top = field.degree - 1;
        const Word wrap = field.products[256 * 2 + (1 << top)];
        Word ones = 0;
        for (Index part = 0; part < packing; ++part)
            ones |= Word(0x0101010101010101) << part * width;
        for (Index t = 0; t < count; ++t) {
            Strip<kBytes> multiple{}, piece;
            for (Index at = 0, shift = 0; at < bytes; at += kBytes, shift += width) {
                copy_padded<kBytes>(&piece, right.row<char>(first + t) + offset + at, bytes - at);
                for (int v = 0; v < piece.kVectors; ++v) multiple.part[v] |= piece.part[v] << shift;
            }
            for (Index power = 0; power < width; ++power, rows += kBytes) {
                store(rows, multiple);
                for (auto& part : multiple.part) {
                    const auto carried = part >> top & ones;
                    part = (part ^ carried << top) << 1 ^
                           (((carried << width) - carried) & ones * wrap);
                }
            }
        }
        std::memset(rows, 0, (64 - count * width) * kBytes);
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
    ByteOperands operands{left, columns, right, field, 1};
#ifndef HAS_GFNI_AND_VNNI
    operands.packing = 8 / operands.bits();
#endif
    add_bit_product(target, operands);
}

// Moving columns of packed bits. Entry j of a row is bit j % 64 of word j / 64.

#if VECTOR_BYTES >= 32
constexpr bool kMasksMayHaveGaps = true;
inline Word extract_bits(Word word, Word mask) { return _pext_u64(word, mask); }
inline Word deposit_bits(Word bits, Word mask) { return _pdep_u64(bits, mask); }
#else
constexpr bool kMasksMayHaveGaps = false;
inline Word extract_bits(Word word, Word mask) { return (word & mask) >> __builtin_ctzll(mask); }
inline Word deposit_bits(Word bits, Word mask) { return bits << __builtin_ctzll(mask) & mask; }
#endif

// Chosen columns as pieces, each within one word of the spread row and one of the packed row.
class ColumnPlan {
   public:
    explicit ColumnPlan(Columns columns) {
        for (Index j = 0; j < columns.count; ++j) {
            const Index column = columns.at[j], gap = j ? column - columns.at[j - 1] : 0;
            const bool continues = j % 64 != 0 && column / 64 == pieces_.back().spread_word &&
                                   (kMasksMayHaveGaps ? gap > 0 : gap == 1);
            if (!continues) pieces_.push_back({0, column / 64, j / 64, int(j % 64)});
            pieces_.back().mask |= Word(1) << column % 64;
        }
    }

    Index size() const { return pieces_.size(); }

    void take(const Word* spread, Word* packed) const {
        Word word = 0;
        for (const Piece piece : pieces_) {
            word = (piece.shift ? word : 0) | extract_bits(spread[piece.spread_word], piece.mask)
                                                  << piece.shift;
            packed[piece.packed_word] = word;
        }
    }

    // `take` for several rows, a piece at a time: word w of row i goes to packed[w * step + i].
    void take_rows(Block rows, Index top, Index count, Word* __restrict packed, Index step) const {
        for (const Piece piece : pieces_) {
            const char* source = rows.row<char>(top) + 8 * piece.spread_word;
            Word* target = packed + piece.packed_word * step;
            for (Index i = 0; i < count; ++i, source += rows.stride) {
                const Word bits = extract_bits(load<Word>(source), piece.mask);
                target[i] = piece.shift ? target[i] | bits << piece.shift : bits;
            }
        }
    }

    void put(const Word* packed, Word* spread) const {
        for (const Piece piece : pieces_) {
            Word& word = spread[piece.spread_word];
            word = (word & ~piece.mask) |
                   deposit_bits(packed[piece.packed_word] >> piece.shift, piece.mask);
        }
    }

   private:
    struct Piece {
        Word mask;
        Index spread_word, packed_word;
        int shift;
    };
    std::vector<Piece> pieces_;
};

// target = source[:, columns]
void take_bit_columns(Block source, Columns columns, Block target) {
    const ColumnPlan plan(columns);
    for_row_ranges(source.rows, 1, 4.0 * source.rows * plan.size(), [&](Index first, Index last) {
        for (Index i = first; i < last; ++i) plan.take(source.row<Word>(i), target.row<Word>(i));
    });
}

// target[:, columns] = source
void put_bit_columns(Block source, Columns columns, Block target) {
    const ColumnPlan plan(columns);
    for_row_ranges(source.rows, 1, 4.0 * source.rows * plan.size(), [&](Index first, Index last) {
        for (Index i = first; i < last; ++i) plan.put(source.row<Word>(i), target.row<Word>(i));
    });
}

// Swaps the off-diagonal halves, then their quarters, and so on, of one 64×64 square a lane.
inline void transpose_squares(Words* rows) {
    Word low = 0xffffffff;
    for (int half = 32; half; half /= 2, low ^= low << half) {
        for (int i = 0; i < 64; i = (i + half + 1) & ~half) {
            const Words crossing = (rows[i] >> half ^ rows[i + half]) & low;
            rows[i] ^= crossing << half;
            rows[i + half] ^= crossing;
        }
    }
}

void transpose_bits(Block source, Block target) {
    constexpr Index kLanes = VECTOR_BYTES / 8;
    for_row_ranges(
        source.rows, 512, 8.0 * source.rows * source.cells, [&](Index first, Index last) {
            for (Index word = 0; word < source.cells; word += kLanes) {
                const Index lanes = std::min(kLanes, source.cells - word);
                const Index columns = std::min(64 * lanes, target.rows - 64 * word);
                for (Index top = first; top < last; top += 64) {
                    Words squares[64] = {};
                    for (Index i = 0; i < std::min<Index>(64, last - top); ++i) {
                        std::memcpy(&squares[i], source.row<Word>(top + i) + word, 8 * lanes);
                    }
                    transpose_squares(squares);
                    for (Index j = 0; j < columns; ++j) {
                        target.row<Word>(64 * word + j)[top / 64] = squares[j % 64][j / 64];
                    }
                }
            }
        });
}

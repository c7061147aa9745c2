// Panels over GF(2): a cache line of each row, eliminated a word at a time.

// Finds the pivots in one word of the rows. They are read in groups that fit the registers, and
// only when the search reaches them, so most are never read.
class WordColumn {
   public:
    static constexpr Index kVectors = 8, kGroup = kVectors * VECTOR_BYTES / 8;

    // `words` has room for whole groups.
    WordColumn(Block lines, Index cell, Word* words) : lines_(lines), cell_(cell), words_(words) {}

    Index rank() const { return rank_; }
    Word pivot_row(Index t) const { return pivots_[t].row; }

    // Makes the first row with this bit the next pivot, and returns where it stood, or −1.
    Index take_pivot(Word bit) {
        for (Index top = rank_ / kGroup * kGroup; top < lines_.rows; top += kGroup) {
            if (top == kGroup * Index(applied_.size())) read_group(top);
            if (!(eliminate(words_ + top, std::exchange(applied_[top / kGroup], rank_)) & bit))
                continue;
            Index chosen = std::max(top, rank_);
            while (!(words_[chosen] & bit)) ++chosen;
            pivots_[rank_] = {bit, words_[chosen]};
            words_[chosen] = words_[rank_];
            words_[rank_++] = 0;  // out of the way of later pivots
            return chosen;
        }
        return -1;
    }

    // Applies the pivots from `first` on to a group, and returns the bits that any of it then has.
    Word eliminate(Word* group, Index first) const {
        auto* stored = reinterpret_cast<Words*>(group);
        Words rows[kVectors], any{};
        UNROLLED for (int v = 0; v < kVectors; ++v) rows[v] = stored[v];
        for (Index t = first; t < rank_; ++t) {
            const int place = __builtin_ctzll(pivots_[t].bit);
            const Word beyond = pivots_[t].row & (0 - 2 * pivots_[t].bit);  // the multiplier stays
            UNROLLED for (int v = 0; v < kVectors; ++v) {
                if constexpr (VECTOR_BYTES == 64) {
                    rows[v] = (rows[v] & pivots_[t].bit) != 0 ? rows[v] ^ beyond : rows[v];
                } else {
                    rows[v] ^= (0 - (rows[v] >> place & 1)) & beyond;
                }
            }
        }
        UNROLLED for (int v = 0; v < kVectors; ++v) any |= stored[v] = rows[v];
        Word bits = 0;
        for (int lane = 0; lane < VECTOR_BYTES / 8; ++lane) bits |= any[lane];
        return bits;
    }

   private:
    void read_group(Index top) {
        for (Index i = top; i < top + kGroup; ++i)
            words_[i] = i < lines_.rows ? lines_.row<Word>(i)[cell_] : 0;
        applied_.push_back(0);
    }

    struct Pivot {
        Word bit, row;
    };
    Block lines_;
    Index cell_, rank_ = 0;
    Word* words_;
    std::vector<std::uint8_t> applied_;
    Pivot pivots_[64];
};

constexpr int kLineBytes = kMostLeafBits / 8;
using Line = Strip<kLineBytes>;
using LineTables = Tables<kLineBytes, 16>;

// Finishes the pivot rows of word `cell`, and makes tables of what they hold in later words.
void finish_pivot_rows(Block lines, Index cell, const WordColumn& column,
                       const std::int64_t* pivots, LineTables& tables) {
    Line rows[64] = {};
    Word multipliers[64] = {};
    const Index later = 8 * (cell + 1), later_bytes = lines.row_bytes() - later;
    for (Index t = 0; t < column.rank(); ++t) {
        const Index bit = pivots[t] % 64;
        lines.row<Word>(t)[cell] = column.pivot_row(t);
        multipliers[bit] = column.pivot_row(t) & ((Word(1) << bit) - 1);
        std::memcpy(reinterpret_cast<char*>(rows + bit) + later, lines.row<char>(t) + later,
                    later_bytes);
    }
    tables.build_solving(rows, multipliers, false);
    for (Index t = 0; t < column.rank(); ++t) {
        std::memcpy(lines.row<char>(t) + later,
                    reinterpret_cast<char*>(rows + pivots[t] % 64) + later, later_bytes);
    }
}

// What elimination adds to a row, its multipliers included, is linear in the row's word `cell`. So
// it is worked out for the 64 unit words, and every row below the pivots picks its sum of those.
void finish_other_rows(Block lines, Index cell, const WordColumn& column, const LineTables& later) {
    alignas(64) Word multipliers[64];
    for (int j = 0; j < 64; ++j) multipliers[j] = Word(1) << j;
    for (int j = 0; j < 64; j += WordColumn::kGroup) column.eliminate(multipliers + j, 0);
    Line changes[64];
    for (int j = 0; j < 64; ++j) {
        changes[j] = later.plus_picked({}, multipliers[j]);
        store(reinterpret_cast<char*>(changes + j) + 8 * cell, multipliers[j] ^ Word(1) << j);
    }
    Tables<kLineBytes, 13> tables;
    tables.build(changes);
    const Index rank = column.rank(), count = lines.rows - rank;
    for_row_ranges(count, 64, 20.0 * count, [&](Index first, Index last) {
        const Block own = lines;  // which no store can alias
        for (Index i = rank + first; i < rank + last; ++i) {
            if (i + 16 < own.rows) __builtin_prefetch(own.row<Word>(i + 16), 1);
            if (const Word word = own.row<Word>(i)[cell]) {
                const Line change = tables.plus_picked({}, word);
                add_bytes<kLineBytes>(own.row<char>(i), reinterpret_cast<const char*>(&change),
                                      8 * own.cells);
            }
        }
    });
}

Index factor_bit_panel(Block matrix, Panel panel) {
    const Index cells = divide_up(panel.width, 64), height = matrix.rows - panel.top;
    const Scratch words(round_up(height, WordColumn::kGroup) * sizeof(Word));
    Block lines{matrix.row<char>(panel.top) + panel.left / 8, height, cells, matrix.stride, 8};
    for (Index cell = 0; cell < cells && lines.rows > 0; ++cell) {
        WordColumn column(lines, cell, words.part<Word>());
        const Index width = std::min<Index>(64, panel.width - 64 * cell);
        for (Index bit = 0; bit < width && column.rank() < lines.rows; ++bit) {
            const Index chosen = column.take_pivot(Word(1) << bit);
            if (chosen >= 0)
                record_pivot(matrix, panel, column.rank() - 1, chosen, 64 * cell + bit);
        }
        const Index rank = column.rank();
        if (rank == 0) continue;
        LineTables tables;
        finish_pivot_rows(lines, cell, column, panel.pivots, tables);
        if (rank < lines.rows) finish_other_rows(lines, cell, column, tables);
        lines.data += rank * lines.stride;
        lines.rows -= rank;
        panel.top += rank;
        panel.pivots += rank;
    }
    return height - lines.rows;
}

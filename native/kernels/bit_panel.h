// Panels over GF(2): a cache line of each row, eliminated a word at a time.

// One word of each row, in groups that fit the registers. A group takes the pivots found so far
// only when the search reaches it, so most take them all in one go at the end.
class WordColumn {
   public:
    static constexpr Index kVectors = 8, kGroup = kVectors * VECTOR_BYTES / 8;

    // `words` has room for whole groups.
    WordColumn(Word* words, Index height)
        : words_(words), groups_(divide_up(height, kGroup)), applied_(groups_) {
        std::fill(words + height, words + groups_ * kGroup, 0);
    }

    Index rank() const { return rank_; }

    // Makes the first row with this bit the next pivot, and returns where it stood, or −1.
    Index take_pivot(Word bit) {
        for (Index group = rank_ / kGroup; group < groups_; ++group) {
            if (!(update(group) & bit)) continue;
            Index chosen = std::max(group * kGroup, rank_);
            while (!(words_[chosen] & bit)) ++chosen;
            pivots_[rank_] = {bit, words_[chosen]};
            words_[chosen] = words_[rank_];
            words_[rank_++] = 0;  // out of the way of later pivots
            return chosen;
        }
        return -1;
    }

    // Brings these rows up to date; `first` begins a group.
    void finish(Index first, Index last) {
        for (Index group = first / kGroup; group * kGroup < last; ++group) update(group);
    }

    Word pivot_row(Index t) const { return pivots_[t].row; }

   private:
    // Returns the bits that any of the group's rows has.
    Word update(Index group) {
        auto* stored = reinterpret_cast<Words*>(words_ + group * kGroup);
        Words rows[kVectors], any{};
        UNROLLED for (int v = 0; v < kVectors; ++v)
            rows[v] = stored[v];
        for (Index t = std::exchange(applied_[group], rank_); t < rank_; ++t) {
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
        UNROLLED for (int v = 0; v < kVectors; ++v)
            any |= stored[v] = rows[v];
        Word bits = 0;
        for (int lane = 0; lane < VECTOR_BYTES / 8; ++lane) bits |= any[lane];
        return bits;
    }

    struct Pivot {
        Word bit, row;
    };
    Word* words_;
    Index groups_, rank_ = 0;
    std::vector<std::uint8_t> applied_;
    Pivot pivots_[64];
};

constexpr int kLineBytes = kMostLeafBits / 8;
using Line = Strip<kLineBytes>;
using LineTables = Tables<kLineBytes, 4>;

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
    if (later_bytes == 0) return;
    tables.build_solving(rows, multipliers, false);
    for (Index t = 0; t < column.rank(); ++t) {
        std::memcpy(lines.row<char>(t) + later,
                    reinterpret_cast<char*>(rows + pivots[t] % 64) + later, later_bytes);
    }
}

// Stores a row's multipliers in word `cell`, adds the pivot rows that they pick, and returns the
// next word, which spares the next round a pass over the matrix.
inline Word finish_row(Word* line, Index cells, Index cell, Word multipliers,
                       const LineTables& tables) {
    const bool is_last = cell + 1 == cells;
    if (multipliers != 0 && !is_last) {
        const Line sum = tables.plus_picked({}, multipliers);
        add_bytes<kLineBytes>(reinterpret_cast<char*>(line), reinterpret_cast<const char*>(&sum),
                              8 * cells);
    }
    line[cell] = multipliers;
    return is_last ? 0 : line[cell + 1];
}

Index factor_bit_panel(Block matrix, Panel panel) {
    const Index cells = divide_up(panel.width, 64), height = matrix.rows - panel.top;
    const Scratch scratch(round_up(height, WordColumn::kGroup) * sizeof(Word), 2);
    Word *words = scratch.part<Word>(0), *next_words = scratch.part<Word>(1);
    Block lines{matrix.row<char>(panel.top) + panel.left / 8, height, cells, matrix.stride, 8};
    for_row_ranges(height, 64, 20.0 * height, [&](Index first, Index last) {
        for (Index i = first; i < last; ++i) words[i] = *lines.row<Word>(i);
    });
    for (Index cell = 0; cell < cells && lines.rows > 0; ++cell) {
        WordColumn column(words, lines.rows);
        const Index width = std::min<Index>(64, panel.width - 64 * cell);
        for (Index bit = 0; bit < width && column.rank() < lines.rows; ++bit) {
            const Index chosen = column.take_pivot(Word(1) << bit);
            if (chosen >= 0)
                record_pivot(matrix, panel, column.rank() - 1, chosen, 64 * cell + bit);
        }
        LineTables tables;
        finish_pivot_rows(lines, cell, column, panel.pivots, tables);
        const Index rank = column.rank();
        const auto finish = [&](Index first, Index last) {
            column.finish(first, last);
            for (Index i = std::max(first, rank); i < last; ++i) {
                if (i + 16 < last) __builtin_prefetch(lines.row<Word>(i + 16), 1);
                next_words[i - rank] =
                    finish_row(lines.row<Word>(i), cells, cell, words[i], tables);
            }
        };
        for_row_ranges(lines.rows, WordColumn::kGroup, 30.0 * lines.rows, finish);
        std::swap(words, next_words);
        lines.data += rank * lines.stride;
        lines.rows -= rank;
        panel.top += rank;
        panel.pivots += rank;
    }
    return height - lines.rows;
}

// Panels, one word wide, and small triangles over GF(2).

// The panel's words in groups that fit the registers. A group takes the pivots found so far only
// when the search reaches it, so most take them all in one go at the end.
class BitPanel {
   public:
    static constexpr Index kVectors = 8, kGroup = kVectors * VECTOR_BYTES / 8;

    explicit BitPanel(Index height)
        : groups_(divide_up(height, kGroup)),
          scratch_(groups_ * kGroup * sizeof(Word)),
          applied_(groups_) {
        std::fill_n(words() + (groups_ - 1) * kGroup, kGroup, 0);
    }

    Word* words() const { return scratch_.part<Word>(); }
    Index rank() const { return rank_; }

    // Makes the first row with this bit the next pivot, and returns where it stood, or −1.
    Index take_pivot(Word bit) {
        for (Index group = rank_ / kGroup; group < groups_; ++group) {
            if (!(update(group) & bit)) continue;
            Index chosen = std::max(group * kGroup, rank_);
            while (!(words()[chosen] & bit)) ++chosen;
            pivots_[rank_] = {bit, words()[chosen]};
            words()[chosen] = words()[rank_];
            words()[rank_++] = 0;  // out of the way of later pivots
            return chosen;
        }
        return -1;
    }

    void finish() {
        for (Index group = 0; group < groups_; ++group) update(group);
        for (Index t = 0; t < rank_; ++t) words()[t] = pivots_[t].row;
    }

   private:
    // Returns the bits that any of the group's rows has.
    Word update(Index group) {
        auto* stored = reinterpret_cast<Words*>(words() + group * kGroup);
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
    Index groups_, rank_ = 0;
    Scratch scratch_;
    std::vector<std::uint8_t> applied_;
    Pivot pivots_[64];
};

Index factor_bit_panel(Block matrix, Panel panel) {
    const Index height = matrix.rows - panel.top, cell = panel.left / 64;
    BitPanel bits(height);
    Word* words = bits.words();
    for (Index i = 0; i < height; ++i) words[i] = matrix.row<Word>(panel.top + i)[cell];
    for (Index column = 0; column < panel.width && bits.rank() < height; ++column) {
        const Index chosen = bits.take_pivot(Word(1) << column);
        if (chosen >= 0) record_pivot(matrix, panel, bits.rank() - 1, chosen, column);
    }
    bits.finish();
    for (Index i = 0; i < height; ++i) matrix.row<Word>(panel.top + i)[cell] = words[i];
    return bits.rank();
}

using TriangleRows = Word[kMostTriangleBits][kMostTriangleBits / 64];

template <int kBytes>
void solve_bit_strips(const TriangleRows& triangle, bool upper, Block cells) {
    const Index size = cells.rows, width = cells.row_bytes(), count = divide_up(width, kBytes);
    parallel_for(count, threads_for(0.01 * size * size * width), [&](Index task, int) {
        const Index offset = task * kBytes, bytes = std::min<Index>(kBytes, width - offset);
        if (is_zero(cells, 0, size, offset, kBytes)) return;
        Strip<kBytes> rows[kMostTriangleBits];
        for (Index i = 0; i < size; ++i)
            copy_padded<kBytes>(rows + i, cells.row<char>(i) + offset, bytes);
        for (Index done = 0; done < size; ++done) {
            const Index i = upper ? size - 1 - done : done;
            Strip<kBytes> sum{};
            for (Index word = 0; word < kMostTriangleBits / 64; ++word) {
                const Strip<kBytes>* group = rows + 64 * word;
                for (Word bits = triangle[i][word]; bits; bits &= bits - 1)
                    sum = sum ^ group[__builtin_ctzll(bits)];
            }
            rows[i] = rows[i] ^ sum;
            add_bytes<kBytes>(cells.row<char>(i) + offset, reinterpret_cast<char*>(&sum), bytes);
        }
    });
}

void solve_bit_triangle(Block rows, Columns columns, bool upper, Block cells) {
    const ColumnPlan plan(columns);
    TriangleRows triangle = {};  // without its diagonal
    for (Index i = 0; i < columns.count; ++i) {
        plan.take(rows.row<Word>(i), triangle[i]);
        const Word diagonal = Word(1) << i % 64;
        triangle[i][i / 64] &= upper ? 0 - 2 * diagonal : diagonal - 1;
        for (Index word = 0; word < kMostTriangleBits / 64; ++word) {
            if (upper ? word < i / 64 : word > i / 64) triangle[i][word] = 0;
        }
    }
    (cells.row_bytes() <= 64 ? solve_bit_strips<64> : solve_bit_strips<128>)(triangle, upper,
                                                                             cells);
}

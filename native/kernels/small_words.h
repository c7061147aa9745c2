// A small matrix modulo p > 2^32, in Crout's order: each entry of L and of the unit triangle U is
// one dot product, and so one reduction. L takes the first places of each row. U is kept by columns
// and times 2^128, which Montgomery's reduction of a sum removes.

class WordRows {
   public:
    static constexpr bool kSwapsAreFree = false;
    Word minor = 1;

    WordRows(Block cells, Word p, char* memory)
        : cells_(cells),
          modulus_(p),
          fourth_power_(modulus_.scale(modulus_.scale(modulus_.square))),
          depth_(std::min(cells.rows, cells.cells)),
          upper_(reinterpret_cast<Word*>(memory)) {
        std::fill_n(upper_, depth_ * cells.cells, 0);
    }

    Index find(Index top, Index column) {
        Index found = -1;
        for (Index i = cells_.rows; i-- > top;) {
            if ((row(i)[top] = minus_dot(row(i)[column], row(i), upper(column), top))) found = i;
        }
        return found;
    }

    void swap(Index i, Index j) { std::swap_ranges(row(i), row(i) + cells_.cells, row(j)); }

    void clear(Index top, Index column, Index) {
        const Word* own = row(top);
        minor = times(modulus_.scale(minor), own[top]);
        const Word factor = times(invert_modulo(own[top], modulus_.p), fourth_power_);
        for (Index j = column + 1; j < cells_.cells; ++j)
            upper(j)[top] = times(minus_dot(own[j], own, upper(j), top), factor);
    }

    // Writes the reduced rows, and under them the Schur complement in the carried columns.
    void substitute_back(const Reduction& reduction) {
        const Index rank = reduction.rank, width = reduction.width;
        for (Index i = rank; i < cells_.rows; ++i) {
            for (Index j = width; j < cells_.cells; ++j)
                row(i)[j] = minus_dot(row(i)[j], row(i), upper(j), rank);
            std::fill_n(row(i), width, 0);
        }
        for (Index t = rank; t-- > 0;) {
            Word* own = row(t);
            const Index column = reduction.pivots[t], later = rank - t - 1;
            for (Index s = 0; s < later; ++s) own[s] = upper(reduction.pivots[t + 1 + s])[t];
            for_free_columns(reduction, t, [&](Index j) {
                upper(j)[t] = minus_dot(upper(j)[t], own, upper(j) + t + 1, later);
            });
            std::fill_n(own, cells_.cells, 0);
            own[column] = 1;
            for_free_columns(reduction, t,
                             [&](Index j) { own[j] = modulus_.reduce_twice(0, upper(j)[t]); });
        }
    }

   private:
    // Those after pivot t.
    template <class Visit>
    void for_free_columns(const Reduction& reduction, Index t, const Visit& visit) const {
        for (Index j = reduction.pivots[t]; j < cells_.cells; ++j) {
            if (t < reduction.rank && j == reduction.pivots[t])
                ++t;
            else
                visit(j);
        }
    }

    // entry − (left · right) / 2^128. Inlined, GCC keeps the sum in memory.
    __attribute__((noinline)) Word minus_dot(Word entry, const Word* left, const Word* right,
                                             Index count) const {
        DoubleWord sum = 0;
        Word carries = 0;
        const auto add = [&](DoubleWord part) {
            carries += __builtin_add_overflow(sum, part, &sum);
        };
        const auto term = [&](Index t) { return DoubleWord(left[t]) * right[t]; };
        Index t = 0;
        if (modulus_.p >> 63 == 0) {  // then four terms fit two words
            for (; t + 4 <= count; t += 4) add(term(t) + term(t + 1) + term(t + 2) + term(t + 3));
        }
        for (; t < count; ++t) add(term(t));
        return subtract_modulo(entry, modulus_.reduce_twice(carries, sum), modulus_.p);
    }
    Word times(Word a, Word b) const { return modulus_.reduce(DoubleWord(a) * b); }
    Word* row(Index i) const { return cells_.row<Word>(i); }
    Word* upper(Index column) const { return upper_ + column * depth_; }

    const Block cells_;
    const Montgomery modulus_;
    const Word fourth_power_;  // of 2^64: two products remove two, and U keeps two
    const Index depth_;
    Word* const upper_;
};

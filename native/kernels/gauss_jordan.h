// Gauss–Jordan elimination of a whole small matrix, by the "first" rule.
//
// Rows provides:
//   find(top, column)            the first row from `top` with a non-zero entry there, or −1
//   swap(i, j)                   with kSwapsAreFree also for i = j, which spares a guessed branch
//   clear(top, column, first)    scales row `top` to a leading 1, clears its column in every other
//                                row from `first` on, and multiplies `minor` by the pivot. Rows may
//                                put this work off, until `find` or their own last step needs it

template <class Rows>
void gauss_jordan(Rows& rows, Index height, Reduction& reduction) {
    Index rank = 0;
    reduction.is_odd = false;
    for (Index i = 0; i < height; ++i) reduction.row_order[i] = i;
    for (Index column = 0; column < reduction.width && rank < height; ++column) {
        const Index chosen = rows.find(rank, column);
        if (chosen < 0) continue;
        if (Rows::kSwapsAreFree || chosen != rank) {
            rows.swap(rank, chosen);
            std::swap(reduction.row_order[rank], reduction.row_order[chosen]);
            reduction.is_odd ^= chosen != rank;
        }
        rows.clear(rank, column, reduction.forward_only ? rank + 1 : 0);
        reduction.pivots[rank++] = column;
    }
    reduction.rank = rank;
    reduction.minor = rows.minor;
}

// Rows in place. Scalars provides multiply, invert and subtract_multiple(row, factor, source,
// count).
template <class Entry, class Scalars>
struct PlainRows {
    static constexpr bool kSwapsAreFree = false;
    Block cells;
    const Scalars& scalars;
    Word minor = 1;

    Index find(Index top, Index column) const {
        for (Index i = top; i < cells.rows; ++i) {
            if (cells.row<Entry>(i)[column]) return i;
        }
        return -1;
    }

    void swap(Index i, Index j) {
        std::swap_ranges(cells.row<Entry>(i), cells.row<Entry>(i) + cells.cells,
                         cells.row<Entry>(j));
    }

    void clear(Index top, Index column, Index first) {
        Entry* pivot_row = cells.row<Entry>(top) + column;
        const Index count = cells.cells - column;
        const Word inverse = scalars.invert(*pivot_row);
        minor = scalars.multiply(minor, *pivot_row);
        for (Index j = 0; j < count; ++j) pivot_row[j] = scalars.multiply(inverse, pivot_row[j]);
        for (Index i = first; i < cells.rows; ++i) {
            Entry* row = cells.row<Entry>(i) + column;
            if (i != top && *row) scalars.subtract_multiple(row, *row, pivot_row, count);
        }
    }
};

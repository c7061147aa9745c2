// Panels and small triangles over any field whose entries are machine integers.
//
// An Arithmetic provides Entry, invert(a), scale(vector, length, factor) and
// subtract_combination(vector, length, terms): one reduction for a whole sum of multiples.

template <class Entry>
struct Terms {
    const Entry* vectors[kMostPanelColumns];
    Entry factors[kMostPanelColumns];
    int count = 0;

    void add(Entry factor, const Entry* vector) {
        if (factor == 0) return;
        vectors[count] = vector;
        factors[count++] = factor;
    }
};

// The panel's row `chosen` holds its pivot number `rank`.
inline void record_pivot(Block matrix, Panel panel, Index rank, Index chosen, Index column) {
    panel.pivots[rank] = panel.left + column;
    if (chosen == rank) return;
    char* upper = matrix.row<char>(panel.top + rank);
    std::swap_ranges(upper, upper + matrix.row_bytes(), matrix.row<char>(panel.top + chosen));
    std::swap(panel.row_order[panel.top + rank], panel.row_order[panel.top + chosen]);
}

// Works on a transposed copy, and brings each column up to date only when its turn comes.
template <class Arithmetic>
Index factor_panel(Block matrix, Panel panel, const Arithmetic& arithmetic) {
    using Entry = typename Arithmetic::Entry;
    const Index height = matrix.rows - panel.top;
    const Scratch columns(round_up(height * sizeof(Entry), 128) + 64,
                          panel.width);  // odd in cache lines
    const auto for_each_entry = [&](const auto& visit) {
        for (Index first = 0; first < height; first += 16) {
            const Index count = std::min<Index>(16, height - first);
            for (Index i = first + 16; i < std::min(first + 32, height); ++i) {
                __builtin_prefetch(matrix.row<Entry>(panel.top + i) + panel.left);
            }
            for (Index j = 0; j < panel.width; ++j) {
                Entry* copy = columns.part<Entry>(j) + first;
                Entry* original = matrix.row<Entry>(panel.top + first) + panel.left + j;
                const Index stride = matrix.stride / sizeof(Entry);
                for (Index i = 0; i < count; ++i) visit(original[i * stride], copy[i]);
            }
        }
    };
    for_each_entry([](Entry original, Entry& copy) { copy = original; });

    const Entry* multipliers[kMostPanelColumns];
    Entry pivot_rows[kMostPanelColumns][kMostPanelColumns];
    Index rank = 0;
    for (Index j = 0; j < panel.width; ++j) {
        Entry* column = columns.part<Entry>(j);
        Terms<Entry> terms;
        for (Index t = 0; t < rank; ++t) terms.add(column[t], multipliers[t] + rank);
        arithmetic.subtract_combination(column + rank, height - rank, terms);
        const Index chosen =
            std::find_if(column + rank, column + height, [](Entry x) { return x != 0; }) - column;
        if (chosen == height) continue;
        for (Index k = 0; k < panel.width; ++k)
            std::swap(columns.part<Entry>(k)[rank], columns.part<Entry>(k)[chosen]);
        record_pivot(matrix, panel, rank, chosen, j);
        arithmetic.scale(column + rank + 1, height - rank - 1, arithmetic.invert(column[rank]));

        // The new pivot row is brought up to date at once: later columns take their factors from
        // it.
        Entry* pivot_row = pivot_rows[rank];
        for (Index k = j + 1; k < panel.width; ++k) pivot_row[k] = columns.part<Entry>(k)[rank];
        terms.count = 0;
        for (Index t = 0; t < rank; ++t) terms.add(multipliers[t][rank], pivot_rows[t] + j + 1);
        arithmetic.subtract_combination(pivot_row + j + 1, panel.width - j - 1, terms);
        for (Index k = j + 1; k < panel.width; ++k) columns.part<Entry>(k)[rank] = pivot_row[k];
        multipliers[rank++] = column;
    }
    for_each_entry([](Entry& original, Entry copy) { original = copy; });
    return rank;
}

// Threads take strips of columns, narrow enough for all of their rows to stay in L1.
template <class Arithmetic>
void solve_triangle(Block rows, Columns columns, bool upper, Block cells,
                    const Arithmetic& arithmetic) {
    using Entry = typename Arithmetic::Entry;
    const Index size = columns.count, strip = 512 / sizeof(Entry);
    Entry inverses[kMostPanelColumns];
    for (Index i = 0; i < size && upper; ++i)
        inverses[i] = arithmetic.invert(rows.row<Entry>(i)[columns.at[i]]);
    parallel_for(
        divide_up(cells.cells, strip), threads_for(0.1 * size * size * cells.cells),
        [&](Index task, int) {
            const Index first = task * strip, length = std::min(strip, cells.cells - first);
            if (is_zero(cells, 0, size, first * sizeof(Entry), length * sizeof(Entry))) return;
            for (Index done = 0; done < size; ++done) {
                const Index i = upper ? size - 1 - done : done;
                Terms<Entry> terms;
                for (Index t = upper ? i + 1 : 0; t < (upper ? size : i); ++t) {
                    terms.add(rows.row<Entry>(i)[columns.at[t]], cells.row<Entry>(t) + first);
                }
                arithmetic.subtract_combination(cells.row<Entry>(i) + first, length, terms);
                if (upper) arithmetic.scale(cells.row<Entry>(i) + first, length, inverses[i]);
            }
        });
}

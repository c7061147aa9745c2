// Small triangular systems over GF(2), solved in strips of columns, 64 rows at a time.

// Word w of row i is at [w][i]. The diagonal is cleared, and so is the rest of its words.
using TriangleWords = Word[kMostLeafBits / 64][kMostLeafBits];

template <int kBytes>
void solve_bit_strips(const TriangleWords& triangle, bool upper, Block cells) {
    const Index size = cells.rows, words = divide_up(size, 64), width = cells.row_bytes();
    const Index count = divide_up(width, kBytes);
    const int threads = threads_for(count * size * (30.0 + 10 * words));
    struct Workspace {
        Tables<kBytes, 16> tables;
        Strip<kBytes> rows[kMostLeafBits];
    };
    const Scratch scratch(sizeof(Workspace), threads);
    parallel_for(count, threads, [&](Index task, int thread) {
        const Index offset = task * kBytes, bytes = std::min<Index>(kBytes, width - offset);
        if (is_zero(cells, 0, size, offset, kBytes)) return;
        auto& [tables, rows] = *scratch.part<Workspace>(thread);
        for (Index i = 0; i < size; ++i)
            copy_padded<kBytes>(rows + i, cells.row<char>(i) + offset, bytes);
        std::fill(rows + size, rows + 64 * words, Strip<kBytes>{});
        for (Index done = 0; done < words; ++done) {
            const Index word = upper ? words - 1 - done : done, top = 64 * word;
            tables.build_solving(rows + top, triangle[word] + top, upper);
            const Index first = upper ? 0 : top + 64, last = upper ? top : size;
            tables.add_to(rows + first, triangle[word] + first, last - first);
        }
        for (Index i = 0; i < size; ++i)
            store_bytes<kBytes>(cells.row<char>(i) + offset, rows + i, bytes);
    });
}

void solve_bit_triangle(Block rows, Columns columns, bool upper, Block cells) {
    const Scratch scratch(sizeof(TriangleWords));
    TriangleWords& triangle = *scratch.part<TriangleWords>();
    const ColumnPlan plan(columns);
    for (Index top = 0; top < columns.count; top += 64) {
        Word* square = triangle[top / 64] + top;
        std::fill_n(square, 64, 0);
        plan.take_rows(rows, top, std::min<Index>(64, columns.count - top), triangle[0] + top,
                       kMostLeafBits);
        for (int i = 0; i < 64; ++i) square[i] &= upper ? 0 - (Word(2) << i) : (Word(1) << i) - 1;
    }
    (cells.row_bytes() <= 16 ? solve_bit_strips<16> : solve_bit_strips<64>)(triangle, upper, cells);
}

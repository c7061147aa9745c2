// Panels and small triangles over GF(2), one word wide.

Index factor_bit_panel(Block matrix, Panel panel) {
    const Index height = matrix.rows - panel.top, cell = panel.left / 64;
    const Scratch scratch(height * sizeof(Word));
    Word* __restrict words = scratch.part<Word>();
    for (Index i = 0; i < height; ++i) words[i] = matrix.row<Word>(panel.top + i)[cell];
    Index rank = 0;
    for (Index column = 0; column < panel.width && rank < height; ++column) {
        const Word bit = Word(1) << column;
        Index chosen = rank;
        while (chosen < height && !(words[chosen] & bit)) ++chosen;
        if (chosen == height) continue;
        std::swap(words[rank], words[chosen]);
        record_pivot(matrix, panel, rank, chosen, column);
        const Word beyond = words[rank++] & (0 - 2 * bit);
        for (Index i = chosen + 1; i < height; ++i) words[i] ^= words[i] & bit ? beyond : 0;
    }
    for (Index i = 0; i < height; ++i) matrix.row<Word>(panel.top + i)[cell] = words[i];
    return rank;
}

void bit_triangle_step(Block triangle, Columns columns, bool upper, Block step) {
    const ColumnPlan plan(columns);
    Word inverse[64];
    for (Index done = 0; done < columns.count; ++done) {
        const Index i = upper ? columns.count - 1 - done : done;
        const Word diagonal = Word(1) << i;
        Word row = 0, sum = 0;
        plan.take(triangle.row<Word>(i), &row, 1);
        for (row &= upper ? 0 - 2 * diagonal : diagonal - 1; row; row &= row - 1) sum ^= inverse[__builtin_ctzll(row)];
        inverse[i] = sum ^ diagonal;
        *step.row<Word>(i) = sum;
    }
}

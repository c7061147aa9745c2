// The product over GF(2) by the method of the Four Russians.
//
// The target is cut into narrow strips. Each 64 rows of the right factor become `Tables`, from
// which the words of the left factor pick.

// Rows whose left words stand together: enough for the processor to see a stream, unless the
// product by permutations shares the layout.
constexpr Index kTableGroup = VECTOR_BYTES == 64 ? 64 : 256;

template <int kBytes, int kCount, class Operands>
void add_by_tables(Block target, const Operands& operands, const Word* left, Index words) {
    using StripTables = Tables<kBytes, kCount>;
    const Index width = target.row_bytes(), span = kBytes * operands.packing;
    const int threads =
        threads_for(divide_up(width, span) * (target.rows + 64.0) * (20 + 20 * words));
    const Tiling tiling(target.rows, width, 4096, span, kTableGroup, span, threads);
    const Scratch scratch(sizeof(StripTables) + (64 + tiling.rows) * kBytes, threads);
    parallel_for(tiling.count(), threads, [&](Index task, int thread) {
        const Index top = tiling.top(task), offset = tiling.left(task);
        const Index height = std::min(tiling.rows, target.rows - top);
        auto* tables = scratch.part<StripTables>(thread);
        auto* rows = reinterpret_cast<Strip<kBytes>*>(tables + 1);
        Strip<kBytes>* sums = rows + 64;
        std::memset(sums, 0, height * kBytes);
        for (Index word = 0; word < words; ++word) {
            if (is_zero(operands.right, word * operands.rows_per_word(), operands.rows_per_word(),
                        offset, span))
                continue;
            operands.template copy_right_rows<kBytes>(word, offset, reinterpret_cast<char*>(rows));
            tables->build(rows);
            for (Index i = 0; i < height; i += kTableGroup) {
                const Word* picks = left + (top + i) * words + word * kTableGroup;
                if (i + kTableGroup < height) {
                    for (Index j = 0; j < 64; j += 8)  // the processor fetches the rest
                        __builtin_prefetch(picks + kTableGroup * words + j);
                }
                tables->add_to(sums + i, picks, std::min(kTableGroup, height - i));
            }
        }
        add_strips<kBytes>(target, top, height, offset, reinterpret_cast<char*>(sums),
                           operands.packing);
    });
}

template <class Operands>
void add_bit_product(Block target, const Operands& operands) {
    const Index words = divide_up(operands.depth(), 64);
    const Scratch packed(round_up(target.rows, kTableGroup) * words * sizeof(Word));
    Word* left = packed.part<Word>();
    pack_left_bits<kTableGroup>(operands, words, left, [](Word*) {});
#if VECTOR_BYTES == 64
    // Tables in memory serve few rows, and sparse ones, whose zero words they pass over.
    Index sampled = 0, occupied = 0;
    for (Index at = 0; at < target.rows * words; at += 61, ++sampled) occupied += left[at] != 0;
    if (target.rows >= 96 && 3 * occupied >= sampled)
        return add_by_permutations(target, operands, left, words);
#endif
    // Larger tables save look-ups, but need many rows to repay their building.
    const auto with_strips = [&](auto bytes) {
        if constexpr (VECTOR_BYTES < 64) {
            if (target.rows >= 1024) return add_by_tables<bytes, 9>(target, operands, left, words);
            if (target.rows >= 128) return add_by_tables<bytes, 10>(target, operands, left, words);
        }
        add_by_tables<bytes, 16>(target, operands, left, words);
    };
    if (target.row_bytes() <= 16 * operands.packing)
        return with_strips(std::integral_constant<int, 16>());
    if (target.row_bytes() <= 32 * operands.packing)
        return with_strips(std::integral_constant<int, 32>());
    with_strips(std::integral_constant<int, 64>());
}

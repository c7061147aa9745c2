// The Four Russians with their tables in registers, for AVX-512.
//
// A vector holds the same 32 columns of 16 rows. The 32 sums of five rows of the right factor, in
// those columns, fill two vectors, and one permutation looks a sum up for all 16 rows at once. It
// reads the low five bits of a lane, so each half of a left word makes six indices, and the two
// bits that are left of each make a thirteenth.

using Halves = VectorOf<std::uint32_t>;

class PermutedProduct {
    static constexpr int kGroups = 13, kRowVectors = 4, kColumns = 4;
    static constexpr Index kWords = 4;  // so that the tables fit in L1

   public:
    static constexpr Index kRows = 16 * kRowVectors;

    // The left factor's words, for kRows rows: all low halves, and then all high ones.
    static void separate_halves(Word* words) {
        Halves halves[2 * kRowVectors];
        std::memcpy(halves, words, sizeof halves);
        const Halves even = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
        for (int v = 0; v < kRowVectors; ++v) {
            store(words + 8 * v, picked(halves + 2 * v, even));
            store(words + 8 * (kRowVectors + v), picked(halves + 2 * v, even + 1));
        }
    }

    // `sums` ← these rows of the product, in the strip at `offset`. It has room for whole groups.
    template <class Operands>
    void multiply(const Operands& operands, const Word* left, Index words, Index height,
                  Index offset, Index bytes, Halves* sums) {
        const Index groups = divide_up(height, kRows);
        std::fill_n(sums, groups * kRows, Halves{});
        for (Index first = 0; first < words; first += kWords) {
            const Index count = std::min(kWords, words - first), step = operands.rows_per_word();
            if (is_zero(operands.right, first * step, count * step, offset, 64 * operands.packing))
                continue;
            for (Index w = 0; w < count; ++w)
                operands.template copy_right_rows<64>(first + w, offset,
                                                      reinterpret_cast<char*>(rows_[w]));
            for (Index column = 0; 4 * column < std::min<Index>(bytes, 64); column += kColumns) {
                for (Index w = 0; w < count; ++w) build(w, column);
                for (Index group = 0; group < groups; ++group) {
                    const Word* picks = left + (group * words + first) * kRows;
                    add(reinterpret_cast<const Halves*>(picks), words, count,
                        sums + group * kRows + column);
                }
            }
        }
        for (Index top = 0; top < height; top += 16) transpose(sums + top);
    }

   private:
    static Halves picked(const Halves* table, Halves indices) {
        return Halves(
            _mm512_permutex2var_epi32(__m512i(table[0]), __m512i(indices), __m512i(table[1])));
    }

    void build(Index word, Index first_column) {
        const Halves lanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
        UNROLLED for (int group = 0; group < kGroups; ++group) {
            const int start = group < 12 ? 32 * (group % 2) + 5 * (group / 2) : 30;
            for (int c = 0; c < kColumns; ++c) {
                const auto entry = [&](int bit) {
                    return rows_[word][start + bit + (group == 12 && bit >= 2 ? 30 : 0)]
                                [first_column + c];
                };
                Halves sum{};
                UNROLLED for (int bit = 0; bit < 4; ++bit)
                    sum ^= (0 - (lanes >> bit & 1)) & entry(bit);
                tables_[word][group][c][0] = sum;
                tables_[word][group][c][1] = group < 12 ? sum ^ entry(4) : sum;
            }
        }
    }

    __attribute__((noinline)) void add(const Halves* picks, Index words, Index count,
                                       Halves* sums) const {
        Halves own[kRowVectors][kColumns];
        UNROLLED for (int v = 0; v < kRowVectors; ++v) {
            UNROLLED for (int c = 0; c < kColumns; ++c)
                own[v][c] = sums[16 * v + c];
        }
        for (Index w = 0; w < count; ++w, picks += 2 * kRowVectors) {
            const auto* tables = tables_[w];
            for (int v = 0; v < 2 * kRowVectors; ++v)
                __builtin_prefetch(picks + 2 * kRowVectors * words + v);
            Halves low[kRowVectors], high[kRowVectors];
            UNROLLED for (int v = 0; v < kRowVectors; ++v)
                low[v] = picks[v], high[v] = picks[kRowVectors + v];
            ROLLED for (int pair = 0; pair < 6; ++pair, tables += 2) {
                UNROLLED for (int c = 0; c < kColumns; ++c) {
                    UNROLLED for (int v = 0; v < kRowVectors; ++v) {
                        own[v][c] = Halves(_mm512_ternarylogic_epi32(
                            __m512i(own[v][c]), __m512i(picked(tables[0][c], low[v])),
                            __m512i(picked(tables[1][c], high[v])), 0x96));
                    }
                }
                UNROLLED for (int v = 0; v < kRowVectors; ++v)
                    low[v] >>= 5, high[v] >>= 5;
            }
            UNROLLED for (int v = 0; v < kRowVectors; ++v) {
                UNROLLED for (int c = 0; c < kColumns; ++c)
                    own[v][c] ^= picked(tables[0][c], low[v] | high[v] << 2);
            }
        }
        UNROLLED for (int v = 0; v < kRowVectors; ++v) {
            UNROLLED for (int c = 0; c < kColumns; ++c)
                sums[16 * v + c] = own[v][c];
        }
    }

    // Four perfect shuffles transpose a 16×16 square.
    static void transpose(Halves* square) {
        const Halves first = {0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23};
        Halves rows[16], next[16];
        std::memcpy(rows, square, sizeof rows);
        UNROLLED for (int round = 0; round < 4; ++round) {
            UNROLLED for (int i = 0; i < 8; ++i) {
                const Halves pair[] = {rows[i], rows[i + 8]};
                next[2 * i] = picked(pair, first), next[2 * i + 1] = picked(pair, first + 8);
            }
            std::memcpy(rows, next, sizeof rows);
        }
        std::memcpy(square, rows, sizeof rows);
    }

    Halves tables_[kWords][kGroups][kColumns][2];
    alignas(64) std::uint32_t rows_[kWords][64][16];
};

template <class Operands>
void add_by_permutations(Block target, const Operands& operands, Word* left, Index words) {
    constexpr Index kRows = PermutedProduct::kRows;
    for_row_ranges(target.rows, kRows, 1.0 * target.rows * words, [&](Index first, Index last) {
        for (Word* at = left + first * words; at < left + round_up(last, kRows) * words;
             at += kRows)
            PermutedProduct::separate_halves(at);
    });
    const Index width = target.row_bytes(), span = 64 * operands.packing;
    const int threads =
        threads_for(divide_up(width, span) * (target.rows + 64.0) * (20 + 13 * words));
    const Tiling tiling(target.rows, width, 4096, span, kRows, span, threads);
    const Scratch scratch(sizeof(PermutedProduct) + tiling.rows * sizeof(Halves), threads);
    parallel_for(tiling.count(), threads, [&](Index task, int thread) {
        const Index top = tiling.top(task), offset = tiling.left(task);
        const Index height = std::min(tiling.rows, target.rows - top);
        auto* product = scratch.part<PermutedProduct>(thread);
        auto* sums = reinterpret_cast<Halves*>(product + 1);
        product->multiply(operands, left + top * words, words, height, offset, width - offset,
                          sums);
        add_strips<64>(target, top, height, offset, reinterpret_cast<char*>(sums),
                       operands.packing);
    });
}

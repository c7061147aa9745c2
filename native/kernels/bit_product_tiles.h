// The product over GF(2) on GFNI, whose affine instruction multiplies 8×8 tiles of bits.
//
//     one word of the left factor, broadcast     8 rows × 8 bits of depth, a byte a row
//     one vector of the right factor             8 bits of depth × 64 columns, as 8 tiles
//     one accumulator                            8 rows × 64 columns, as 8 tiles
//
// The inner loop keeps 4×4 accumulators: 32 rows × 256 columns.

constexpr Index kTileRows = 32, kTileBytes = 32;
constexpr Index kTaskBytes = 128, kTaskDepthWords = 32;  // 256 KiB of the right factor, for L2

// Transposes a vector seen as 8×8 bytes: pairs within 16 bytes first, then 16-bit lanes.
inline __m512i transpose_bytes(__m512i vector) {
    alignas(64) static constexpr std::uint16_t kLanes[32] = {
        0, 8,  16, 24, 1, 9,  17, 25, 2, 10, 18, 26, 3, 11, 19, 27,
        4, 12, 20, 28, 5, 13, 21, 29, 6, 14, 22, 30, 7, 15, 23, 31};
    const __m512i pairs = _mm512_set4_epi64(0x0f070e060d050c04, 0x0b030a0209010800,
                                            0x0f070e060d050c04, 0x0b030a0209010800);
    return _mm512_permutexvar_epi16(_mm512_load_si512(kLanes), _mm512_shuffle_epi8(vector, pairs));
}

inline __m512i multiply_tiles(__m512i rows, __m512i tiles) {
    return _mm512_gf2p8affine_epi64_epi8(rows, tiles, 0);
}

// The instruction wants column c of a tile in byte 7 − c. Multiplying the mirrored identity by
// the tile, with its rows reversed, gives just that.
template <class Operands>
void pack_right_tiles(const Operands& operands, Index first_word, Index words, Index offset,
                      __m512i* packed) {
    const __m512i mirror = _mm512_set1_epi64(0x0102040810204080);
    for (Index word = 0; word < words; ++word) {
        alignas(64) Word rows[64][4];
        operands.template copy_right_rows<kTileBytes>(first_word + word, offset,
                                                      reinterpret_cast<char*>(rows));
        for (int step = 0; step < 8; ++step) {
            const Word* eight = rows[8 * step];
            for (int v = 0; v < 4; ++v) {
                const __m512i pick = _mm512_set4_epi64(v, 4 + v, 8 + v, 12 + v);
                const __m512i low =
                    _mm512_permutex2var_epi64(load<__m512i>(eight), pick, load<__m512i>(eight + 8));
                const __m512i high = _mm512_permutex2var_epi64(load<__m512i>(eight + 16), pick,
                                                               load<__m512i>(eight + 24));
                *packed++ = multiply_tiles(
                    mirror, transpose_bytes(_mm512_mask_blend_epi64(0xf0, high, low)));
            }
        }
    }
}

// product[i] = row i of the tile, as four words.
inline void multiply_tile(const Word* left, const __m512i* right, Index words, Word (*product)[4]) {
    __m512i sums[4][4] = {};
    for (Index word = 0; word < words; ++word, left += kTileRows) {
        for (int step = 0; step < 8; step += 2, right += 8) {
            UNROLLED for (int g = 0; g < 4; ++g) {
                const __m512i first = _mm512_set1_epi64(left[8 * g + step]);
                const __m512i second = _mm512_set1_epi64(left[8 * g + step + 1]);
                UNROLLED for (int v = 0; v < 4; ++v) {
                    sums[g][v] =
                        _mm512_ternarylogic_epi64(sums[g][v], multiply_tiles(first, right[v]),
                                                  multiply_tiles(second, right[4 + v]), 0x96);
                }
            }
        }
    }
    UNROLLED for (int g = 0; g < 4; ++g) {
        __m512i columns[4];
        UNROLLED for (int v = 0; v < 4; ++v)
            columns[v] = transpose_bytes(sums[g][v]);
        UNROLLED for (int i = 0; i < 8; i += 2) {
            const __m512i pick = _mm512_set_epi64(9 + i, 1 + i, 9 + i, 1 + i, 8 + i, i, 8 + i, i);
            store(product[8 * g + i],
                  _mm512_mask_blend_epi64(0xcc,
                                          _mm512_permutex2var_epi64(columns[0], pick, columns[1]),
                                          _mm512_permutex2var_epi64(columns[2], pick, columns[3])));
        }
    }
}

template <class Operands>
void add_bit_product(Block target, const Operands& operands) {
    const Index words = divide_up(operands.depth(), 64), width = target.row_bytes();
    const Scratch packed(round_up(target.rows, kTileRows) * words * sizeof(Word));
    pack_left_bits<kTileRows>(operands, words, packed.part<Word>(), [&](Word* group) {
        for (Index j = 0; j < kTileRows * words; j += 8)
            store(group + j, transpose_bytes(load<__m512i>(group + j)));
    });
    const int threads =
        threads_for(divide_up(width, kTileBytes) * (target.rows + 64.0) * (8 + 3 * words));
    const Tiling tiling(target.rows, width, 4096, kTaskBytes, kTileRows, kTileBytes, threads);
    const Scratch scratch(64 * std::min(words, kTaskDepthWords) * tiling.columns, threads);
    parallel_for(tiling.count(), threads, [&](Index task, int thread) {
        const Index top = tiling.top(task), bottom = std::min(top + tiling.rows, target.rows);
        const Index start = tiling.left(task), stop = std::min(start + tiling.columns, width);
        __m512i* right = scratch.part<__m512i>(thread);
        for (Index first = 0; first < words; first += kTaskDepthWords) {
            const Index depth = std::min(kTaskDepthWords, words - first),
                        rows = operands.rows_per_word();
            if (is_zero(operands.right, first * rows, depth * rows, start, stop - start)) continue;
            for (Index offset = start; offset < stop; offset += kTileBytes) {
                pack_right_tiles(operands, first, depth, offset, right + (offset - start) * depth);
            }
            for (Index i = top; i < bottom; i += kTileRows) {
                const Word* left = packed.part<Word>() + i * words + first * kTileRows;
                const Index height = std::min(kTileRows, bottom - i);
                for (Index offset = start; offset < stop; offset += kTileBytes) {
                    for (Index r = 0; r < height; ++r)
                        __builtin_prefetch(target.row<char>(i + r) + offset, 1, 2);
                    alignas(64) Word product[kTileRows][4];
                    multiply_tile(left, right + (offset - start) * depth, depth, product);
                    for (Index r = 0; r < height; ++r) {
                        add_bytes<kTileBytes>(target.row<char>(i + r) + offset,
                                              reinterpret_cast<char*>(product[r]), stop - offset);
                    }
                }
            }
        }
    });
}

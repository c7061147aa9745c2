// The product modulo a prime, for any scheme.
//
// A task owns a rectangle of the target. For each slice of the depth it packs its columns of the
// right factor, which stay in L2, and passes over them with six rows of the left at a time.

#if VECTOR_BYTES == 64 || defined(HAS_NEON)  // 32 registers
constexpr int kStripRows = 6, kStripVectors = 4;
#else
constexpr int kStripRows = 6, kStripVectors = 2;
#endif
constexpr Index kMostSteps = 256;
constexpr Index kPackedRightBytes = VECTOR_BYTES == 64 ? 512 << 10 : 256 << 10;

template <class Scheme>
class PrimeProduct {
    using Entry = typename Scheme::Entry;
    using Lane = typename Scheme::Lane;
    using Vector = typename Scheme::Vector;
    static constexpr Index kLanes = sizeof(Vector) / sizeof(Lane),
                           kStripColumns = kStripVectors * kLanes;
    static constexpr Index kPlanes = Scheme::kPlanes, kEntries = Scheme::kEntries,
                           kSteps = Scheme::kSteps;
    static constexpr Index kMostColumns =
        round_up(kPackedRightBytes / (kMostSteps * kPlanes * sizeof(Lane)), kStripColumns);
    static constexpr Index kLeftStride = kMostSteps + kLanes;

    struct alignas(64) Workspace {
        Lane left[kPlanes][kStripRows][kLeftStride];
        Lane sums[kPlanes][kStripRows][kMostColumns];
        Lane right[kPlanes * kMostSteps * kMostColumns];  // by plane, then strip, then step
    };

   public:
    PrimeProduct(Block target, Block left, Columns columns, Block right, const Scheme& scheme)
        : target_(target), left_(left), right_(right), columns_(columns), scheme_(scheme) {}

    void subtract() const {
        const Index most_depth = std::min(kMostSteps, scheme_.most_steps()) / kSteps * kEntries;
        const Index depth =
            round_up(divide_up(columns_.count, divide_up(columns_.count, most_depth)), kEntries);
        const int threads = threads_for(double(target_.rows) * divide_up(target_.cells, kLanes) *
                                        kPlanes * (10 + columns_.count * kSteps / kEntries));
        const Tiling tiling(target_.rows, target_.cells, 2048, kMostColumns, kStripRows,
                            kStripColumns, threads);
        const Scratch scratch(sizeof(Workspace), threads);
        parallel_for(tiling.count(), threads, [&](Index task, int thread) {
            Workspace& space = *scratch.part<Workspace>(thread);
            const Index top = tiling.top(task), bottom = std::min(top + tiling.rows, target_.rows);
            const Index start = tiling.left(task),
                        width = std::min(tiling.columns, target_.cells - start);
            for (Index first = 0; first < columns_.count; first += depth) {
                const Columns slice = columns_.part(first, std::min(depth, columns_.count - first));
                if (is_zero(right_, first, slice.count, start * sizeof(Entry),
                            width * sizeof(Entry)))
                    continue;
                pack_right(space, first, slice.count, start, width);
                for (Index i = top; i < bottom; i += kStripRows) {
                    subtract_rows(space, i, std::min<Index>(kStripRows, bottom - i), slice, start,
                                  width);
                }
            }
        });
    }

   private:
    static Index steps_for(Index depth) { return divide_up(depth, kEntries) * kSteps; }

    void pack_right(Workspace& space, Index first, Index depth, Index start, Index width) const {
        static constexpr Entry kZeros[kMostColumns] = {};
        const Index steps = steps_for(depth), padded = round_up(width, kStripColumns);
        Lane* lanes = space.sums[0][0];
        std::fill(lanes + width, lanes + padded, 0);
        for (Index step = 0; step < steps; ++step) {
            const Entry* rows[kEntries];
            for (Index e = 0, k = step / kSteps * kEntries; e < kEntries; ++e, ++k) {
                rows[e] = k < depth ? right_.row<Entry>(first + k) + start : kZeros;
                if (k + 8 < depth) prefetch(right_.row<Entry>(first + k + 8) + start, width);
            }
            for (Index plane = 0; plane < kPlanes; ++plane) {
                scheme_.pack_right(rows, width, plane, step % kSteps, lanes);
                Lane* packed = space.right + plane * steps * padded + step * kStripColumns;
                for (Index j = 0; j < padded; j += kStripColumns) {
                    std::memcpy(packed + j * steps, lanes + j, kStripColumns * sizeof(Lane));
                }
            }
        }
    }

    // False if the rows are all zero here.
    bool pack_left(Workspace& space, Index top, Index height, Columns slice) const {
        Entry any = 0;
        for (Index r = 0; r < kStripRows; ++r) {
            const Entry* row = left_.row<Entry>(top + std::min(r, height - 1));
            const Entry* entries = row + slice.at[0];
            Entry gathered[kMostSteps * kEntries];
            const Index padded = round_up(slice.count, kEntries);
            if (!slice.is_run() || padded != slice.count) {
                for (Index k = 0; k < slice.count; ++k) gathered[k] = row[slice.at[k]];
                std::fill(gathered + slice.count, gathered + padded, 0);
                entries = gathered;
            }
            for (Index k = 0; k < padded; ++k) any |= entries[k];
            scheme_.pack_left(entries, padded, space.left[0][r], kStripRows * kLeftStride);
            if (top + r + kStripRows < left_.rows)
                prefetch(left_.row<Entry>(top + r + kStripRows) + slice.at[0], slice.count);
        }
        return any != 0;
    }

    void subtract_rows(Workspace& space, Index top, Index height, Columns slice, Index start,
                       Index width) const {
        if (!pack_left(space, top, height, slice)) return;
        const Index steps = steps_for(slice.count), padded = round_up(width, kStripColumns);
        for (Index r = 0; r < height; ++r) prefetch(target_.row<Entry>(top + r) + start, width);
        for (Index plane = 0; plane < kPlanes; ++plane) {
            for (Index j = 0; j < padded; j += kStripColumns) {
                multiply_strip(space.left[plane][0], space.right + (plane * padded + j) * steps,
                               steps, space.sums[plane][0] + j);
            }
        }
        for (Index r = 0; r < height; ++r) {
            scheme_.subtract(target_.row<Entry>(top + r) + start, space.sums[0][r],
                             kStripRows * kMostColumns, width);
        }
    }

    static void prefetch(const Entry* entries, Index count) {
        for (Index j = 0; j < count; j += 64 / sizeof(Entry)) __builtin_prefetch(entries + j, 0, 2);
    }

    __attribute__((noinline)) static void multiply_strip(const Lane* left, const Lane* right,
                                                         Index steps, Lane* result) {
        Vector sums[kStripRows][kStripVectors] = {};
        for (const Lane* end = left + steps; left != end; ++left, right += kStripColumns) {
            Vector columns[kStripVectors];
            UNROLLED for (int v = 0; v < kStripVectors; ++v)
                columns[v] = load<Vector>(right + v * kLanes);
            UNROLLED for (int r = 0; r < kStripRows; ++r) {
                const Vector factor = left[r * kLeftStride] - Vector{};
                UNROLLED for (int v = 0; v < kStripVectors; ++v)
                    sums[r][v] = Scheme::accumulate(sums[r][v], factor, columns[v]);
            }
        }
        UNROLLED for (int r = 0; r < kStripRows; ++r) {
            UNROLLED for (int v = 0; v < kStripVectors; ++v)
                store(result + r * kMostColumns + v * kLanes, Scheme::total(sums[r][v]));
        }
    }

    Block target_, left_, right_;
    Columns columns_;
    Scheme scheme_;
};

void subtract_prime_product(Block target, Block left, Columns columns, Block right, Word p) {
    const auto by = [&](const auto& scheme) {
        PrimeProduct(target, left, columns, right, scheme).subtract();
    };
    const auto narrow = std::uint32_t(p);
#ifdef HAS_INTEGER_SCHEMES
    if (p < ByteScheme::kPrimeLimit && ByteScheme::is_available()) return by(ByteScheme{{narrow}});
    if (p < 1 << 8) return by(PairScheme<std::uint8_t>{{narrow}});
    if (p < PairScheme<std::uint16_t>::kPrimeLimit) return by(PairScheme<std::uint16_t>{{narrow}});
    if (p < 1 << 16) return by(SplitPairScheme{{narrow}});
#else
    if (p < 1 << 8) return by(DoubleScheme<std::uint8_t, false>{{}, narrow});
    if (p < 1 << 16) return by(DoubleScheme<std::uint16_t, false>{{}, narrow});
#endif
    if (p < 1 << 25) return by(DoubleScheme<std::uint32_t, false>{{}, narrow});
    if (p < Word(1) << 32) return by(DoubleScheme<std::uint32_t, true>{{}, narrow});
    if (p < Word(1) << 44) return by(LimbScheme<2>(p, 22));
    by(LimbScheme<3>(p, p < Word(1) << 63 ? 21 : 22));
}

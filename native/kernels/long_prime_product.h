// The product modulo a prime of several words, in a residue number system on doubles. Doliskani,
// Giorgi, Lebreton and Schost, "Simultaneous conversions with the residue number system using
// linear algebra" (2018); the way back is Bernstein's explicit Chinese remainder theorem (1995).
//
//   entries ──split──▶ limbs ──table──▶ residues ──product──▶ residues ──table──▶ limbs ──carry──▶
//
// The three middle steps are all products of doubles, on strips of 32 entries.

class LongPrimeProduct {
    static constexpr Index kStrip = 32, kRows = ResidueSystem::kTileRows,
                           kLanes = sizeof(Doubles) / sizeof(double);
    using Table = ResidueSystem::Table;
    using Longs = VectorOf<std::int64_t>;
    static constexpr double kRounder = 0x1.8p52;  // the low bits of kRounder + x are x, rounded

   public:
    static constexpr Index kMostRows = 512, kMostColumns = 4 * kStrip, kUnit = kStrip;

    // In doubles, for a target of this width and a product of this depth.
    static Index room(const ResidueSystem& system, Index width, Index depth) {
        return (divide_up(width, kStrip) + 1) * system.moduli.outputs * plane_size(depth) +
               system.moduli.outputs * plane_size(kStrip) +
               (2 * system.to_limbs.outputs + system.words + 1) * kStrip;
    }

    LongPrimeProduct(const ResidueSystem& system, double* memory)
        : system_(system),
          limbs_(memory),
          own_limbs_(limbs_ + system.to_limbs.outputs * kStrip),
          sums_(own_limbs_ + system.to_limbs.outputs * kStrip),
          words_(sums_ + system.moduli.outputs * plane_size(kStrip)),
          left_(words_ + (system.words + 1) * kStrip) {}

    void subtract(LongMatrix target, LongMatrix left, LongMatrix right) const {
        const Index depth = right.rows, plane = plane_size(depth),
                    packed = system_.moduli.outputs * plane;
        for (Index j = 0; j < target.columns; j += kStrip)
            to_residues(right, j, system_.to_residues, left_ + (1 + j / kStrip) * packed);
        for (Index top = 0; top < target.rows; top += kStrip) {
            const Index height = std::min(kStrip, target.rows - top);
            to_residues(left.transposed(), top, system_.to_scaled_residues, left_);
            for (Index j = 0; j < target.columns; j += kStrip) {
                const Index width = std::min(kStrip, target.columns - j);
                for (Index m = 0; m < system_.modulus_count(); ++m) {
                    multiply({left_ + m * plane, depth, kStrip}, height,
                             left_ + (1 + j / kStrip) * packed + m * plane, kStrip, width,
                             sums_ + m * plane_size(kStrip), kStrip, system_.moduli.entries + m, 0);
                }
                for (Index i = 0; i < height; ++i)
                    subtract_residues(target.part(top + i, j, 1, width), sums_ + i * kStrip);
            }
        }
    }

   private:
    // The spare cache line keeps the planes of the moduli out of each other's cache sets.
    static constexpr Index plane_size(Index rows) { return rows * kStrip + 8; }

    static Doubles rounded(Doubles x) { return (x + kRounder) - kRounder; }

    // At most kStrip words, with strides in bytes.
    static void copy(void* to, Index to_stride, const void* from, Index from_stride, Index count) {
        if (count == kStrip && to_stride == 8 && from_stride == 8) {
            std::memcpy(to, from, kStrip * sizeof(Word));
            return;
        }
        for (Index j = 0; j < count; ++j) {
            store(static_cast<char*>(to) + j * to_stride,
                  load<Word>(static_cast<const char*>(from) + j * from_stride));
        }
    }

    // result[i] = Σ_k factors[k][i] · strips[k], reduced by moduli[i · step] if there are any.
    __attribute__((noinline)) void multiply(Table factors, Index height, const double* strips,
                                            Index stride, Index width, double* result,
                                            Index result_stride, const double* moduli,
                                            Index step) const {
        const Index reciprocals = system_.moduli.outputs;
        for (Index j = 0; j < width; j += kStripVectors * kLanes) {
            for (Index i = 0; i < height; i += kRows) {
                Doubles sums[kRows][kStripVectors] = {};
                const double *factor = factors.entries + i, *strip = strips + j;
                for (Index k = factors.inputs; k; --k, factor += factors.outputs, strip += stride) {
                    UNROLLED for (int r = 0; r < kRows; ++r) {
                        UNROLLED for (int v = 0; v < kStripVectors; ++v)
                            sums[r][v] += factor[r] * load<Doubles>(strip + v * kLanes);
                    }
                }
                UNROLLED for (int r = 0; r < kRows; ++r) {
                    const double* modulus = moduli + (moduli ? (i + r) * step : 0);
                    const double p = moduli ? modulus[0] : 0,
                                 reciprocal = moduli ? modulus[reciprocals] : 0;
                    UNROLLED for (int v = 0; v < kStripVectors; ++v) {
                        store(result + (i + r) * result_stride + j + v * kLanes,
                              nearest_remainder(sums[r][v], p, reciprocal));
                    }
                }
            }
        }
    }

    // One row of at most kStrip entries, as limbs.
    __attribute__((noinline)) void split(LongMatrix row, double* limbs) const {
        const Index bits = system_.limb_bits, count = system_.limb_count(), words = system_.words;
        double* const planes = words_;
        for (Index w = 0; w <= words; ++w) {
            for (Index j = 0; j < kStrip; j += kLanes) store(planes + w * kStrip + j, Words{});
            if (w < words)
                copy(planes + w * kStrip, 8, &row.at(w, 0, 0), 8 * row.column_stride, row.columns);
        }
        for (Index l = 0; l < count; ++l) {
            const double* low = planes + l * bits / 64 * kStrip;
            const int shift = l * bits % 64;
            for (Index j = 0; j < kStrip; j += kLanes) {
                const Words limb = (load<Words>(low + j) >> shift | load<Words>(low + kStrip + j)
                                                                        << 1 << (63 - shift)) &
                                   ((Word(1) << bits) - 1);
                store(limbs + l * kStrip + j,
                      Doubles(limb + Words(Doubles{} + kRounder)) - kRounder);
            }
        }
    }

    // A strip of columns, by modulus, then row, then column.
    __attribute__((noinline)) void to_residues(LongMatrix matrix, Index first, Table table,
                                               double* residues) const {
        const Index width = std::min(kStrip, matrix.columns - first);
        for (Index k = 0; k < matrix.rows; ++k) {
            split(matrix.part(k, first, 1, width), limbs_);
            multiply(table, table.outputs, limbs_, kStrip, width, residues + k * kStrip,
                     plane_size(matrix.rows), system_.moduli.entries, 1);
        }
    }

    __attribute__((noinline)) void subtract_residues(LongMatrix row, const double* residues) const {
        const Index bits = system_.limb_bits, count = system_.limb_count(),
                    outputs = system_.to_limbs.outputs;
        const double *whole = system_.corrections.entries, *prime = whole + outputs,
                     *weights = prime + outputs;
        multiply(system_.to_limbs, outputs, residues, plane_size(kStrip), row.columns, limbs_,
                 kStrip, nullptr, 0);
        split(row, own_limbs_);
        double *const limbs = limbs_, *const own = own_limbs_;
        for (Index j = 0; j < row.columns; j += kLanes) {
            const auto at = [j](const double* strips, Index l) {
                return load<Doubles>(strips + l * kStrip + j);
            };
            // The difference, less its nearest multiple of p, is below p in size.
            const Doubles wraps = rounded(at(limbs, count + 1));
            Doubles quotient = wraps * whole[count] - at(limbs, count);
            for (Index l = 0; l < count; ++l) quotient += at(own, l) * weights[l];
            quotient = rounded(quotient);
            Longs sign = {};
            for (Index l = 0; l < count; ++l) {
                const Doubles sum =
                    at(own, l) - at(limbs, l) + wraps * whole[l] - quotient * prime[l];
                const Longs limb = Longs(sum + kRounder) - Longs(Doubles{} + kRounder);
                store(limbs + l * kStrip + j, limb);
                sign = (sign + limb) >> bits;
            }
            Longs carry = {};
            Words word = {};
            double* next = words_ + j;
            for (Index l = 0, filled = 0; l < count; ++l, carry >>= bits) {
                carry += Longs(at(limbs, l)) + (sign & std::int64_t(prime[l]));
                const Words limb = Words(carry) & ((Word(1) << bits) - 1);
                word |= limb << filled;
                if ((filled += bits) < 64) continue;
                store(std::exchange(next, next + kStrip), word);
                word = limb >> (bits - (filled -= 64));
            }
            store(next, word);
        }
        for (Index w = 0; w < system_.words; ++w)
            copy(&row.at(w, 0, 0), 8 * row.column_stride, words_ + w * kStrip, 8, row.columns);
    }

    const ResidueSystem& system_;
    double *limbs_, *own_limbs_, *sums_, *words_, *left_;  // the right factor follows the left
};

// With a depth of 1, the target may be one of the factors.
void subtract_long_product(LongMatrix target, LongMatrix left, LongMatrix right,
                           const ResidueSystem& system) {
    using Product = LongPrimeProduct;
    const Index depth = divide_up(right.rows, divide_up(right.rows, system.kMostDepth));
    const int threads = threads_for(0.1 * target.rows * target.columns * system.modulus_count() *
                                    (right.rows + 4 * system.limb_count()));
    const Tiling tiling(target.rows, target.columns, Product::kMostRows, Product::kMostColumns,
                        Product::kUnit, Product::kUnit, threads);
    const Scratch scratch(Product::room(system, tiling.columns, depth) * sizeof(double), threads);
    parallel_for(tiling.count(), threads, [&](Index task, int thread) {
        const Index top = tiling.top(task), height = std::min(tiling.rows, target.rows - top);
        const Index start = tiling.left(task),
                    width = std::min(tiling.columns, target.columns - start);
        const Product product(system, scratch.part<double>(thread));
        for (Index first = 0; first < right.rows; first += depth) {
            const Index count = std::min(depth, right.rows - first);
            product.subtract(target.part(top, start, height, width),
                             left.part(top, first, height, count),
                             right.part(first, start, count, width));
        }
    });
}

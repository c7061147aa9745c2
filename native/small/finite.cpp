// Small matrices, and batches of them, over a finite field whose elements fit a word.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <memory>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "jobs.h"
#include "results.h"
#include "kernels.h"
#include "extension.h"

namespace rowreduce {
namespace {

#include "kernels/gauss_jordan.h"

template <class Use>
auto with_cell_type(Index bytes, const Use& use) {
    if (bytes == 1) return use(std::uint8_t());
    if (bytes == 2) return use(std::uint16_t());
    if (bytes == 4) return use(std::uint32_t());
    return use(Word());
}

// Eight bytes to and from their low bits, each by one product.
void pack_bits(const std::uint8_t* bytes, Index count, std::uint8_t* bits) {
    const auto packed = [&](Index j, Index length) {
        Word word = 0;
        std::memcpy(&word, bytes + j, length);
        bits[j / 8] = (word & 0x0101010101010101) * 0x0102040810204080 >> 56;
    };
    Index j = 0;
#ifdef __SSE2__
    for (; j + 16 <= count; j += 16) {
        const __m128i sixteen = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes + j));
        const std::uint16_t low_bits = _mm_movemask_epi8(_mm_slli_epi16(sixteen, 7));
        std::memcpy(bits + j / 8, &low_bits, 2);
    }
#endif
    for (; j + 8 <= count; j += 8) packed(j, 8);
    if (count % 8) packed(count - count % 8, count % 8);
}

void unpack_bits(const std::uint8_t* bits, Index count, std::uint8_t* bytes) {
    const auto unpacked = [&](Index j, Index length) {
        const Word spread = bits[j / 8] * Word(0x0101010101010101) & 0x8040201008040201;
        const Word word = (spread + 0x7f7f7f7f7f7f7f7f) >> 7 & 0x0101010101010101;
        std::memcpy(bytes + j, &word, length);
    };
    for (Index j = 0; j + 8 <= count; j += 8) unpacked(j, 8);
    if (count % 8) unpacked(count - count % 8, count % 8);
}

// Cells are the field's storage: the narrowest unsigned type, or over GF(2) words of 64 entries.
class SmallField {
   public:
    // `modulus` is as for Extension, and empty for a prime field.
    SmallField(Word p, const std::vector<Word>& modulus) : p_(p), largest_(p - 1) {
        require(p >= 2, "expected a prime");
        for (std::size_t i = 1; i < modulus.size(); ++i) {
            require(largest_ <= (~Word(0) - (p - 1)) / p, "the elements do not fit a word");
            largest_ = largest_ * p + (p - 1);
        }
        is_bits_ = largest_ == 1;
        entry_bytes_ = largest_ >> 8 == 0    ? 1
                       : largest_ >> 16 == 0 ? 2
                       : largest_ >> 32 == 0 ? 4
                                             : 8;
        cell_bytes_ = is_bits_ ? 8 : entry_bytes_;
        if (!modulus.empty()) extension_.emplace(p, modulus);
        if (extension_ && largest_ < 256) make_tables();
    }

    // An array of integers as cells, or None if some entry needs the general reader.
    nb::object cells(nb::handle array) const {
        const Stack source(array);
        if (!source.is_integer() || source.count != 1) return nb::none();
        const NewArray result(source.rows, cells_for(source.columns), 'u', cell_bytes_);
        const Block block = result.view.block();
        if (is_bits_) std::memset(block.data, 0, block.rows * block.row_bytes());
        return read(source, block) ? result.array : nb::none();
    }

    // The result as cells (None if there is none), the pivots, and the determinant if asked for.
    Answer eliminate(int job, nb::handle matrix, Index width, nb::handle right, Index sides) const {
        const Stack a(matrix), b(right);
        const Problem problem(job_of(job), a.rows, width, sides);
        require_sides(problem, a, b);
        const Index columns = cells_for(width) + cells_for(problem.sides);
        const Scratch scratch(Workspace::bytes(problem, columns, cell_bytes_));
        Workspace space(problem, columns, cell_bytes_, scratch.part<char>());
        space.clear();
        copy_cells(a, width, space.cells);
        if (problem.job == kSolution) copy_cells(b, sides, right_part(problem, space));
        add_identity(problem, space);
        const SmallPrime prime = prime_for(std::min(a.rows, width));
        Unlocked(problem.steps() / (is_bits_ ? 64 : 1)), reduce(problem, space, prime);
        const Reduction& reduction = space.reduction;
        nb::object result = nb::none();
        if (problem.job == kDeterminant) result = nb::int_(determinant(problem, reduction));
        if (problem.has_matrix() && has_result(problem, space)) {
            const NewArray array(problem.result_rows(reduction.rank),
                                 cells_for(problem.result_columns()), 'u', cell_bytes_);
            write(problem, space, array.view.block(), false);
            result = array.array;
        }
        return {result, tuple_of(reduction.pivots, reduction.rank)};
    }

    // The reduced form of a Matrix whose storage has these cells, as an Echelon.
    nb::object echelon(nb::handle source, nb::handle storage, nb::handle echelon_type) const {
        const nb::object shape = storage.attr(names().shape);
        const auto [cells, pivots] = eliminate(kReduced, nb::object(storage.attr(names().array)),
                                               nb::cast<Index>(shape[1]), nb::none(), 0);
        const nb::object form = instance_like(storage, shape);
        set_attribute(form, names().array, cells);
        return echelon_of(source, form, pivots, echelon_type);
    }

    // Here entries are integers of any type, and are not packed.
    void eliminate_batch(int job, nb::handle matrices, nb::handle right, nb::handle results,
                         nb::handle is_pivot, nb::handle statuses) const {
        const Stack a(matrices), b(right);
        const Problem problem(job_of(job), a.rows, a.columns, b.columns);
        const BatchResults out(results, is_pivot, statuses, a);
        require(a.is_integer() && (problem.job != kSolution || b.is_integer()),
                "expected integers");
        require_sides(problem, a, b);
        out.require_shape(problem, 'u', entry_bytes_);
        const Index columns = cells_for(a.columns) + cells_for(problem.sides);
        const Index bytes = Workspace::bytes(problem, columns, cell_bytes_);
        const bool is_tiny = a.rows * columns <= Reduction::kMostEntriesTogether;
        const Index together =
            is_tiny && !is_bits_ && !extension_ && p_ >> 16 == 0 ? Reduction::kTogether : 1;
        const SmallPrime prime = prime_for(a.count * std::min(a.rows, a.columns));
        const auto visit = [&](Index first, Index last, char* memory) {
            Block cells[Reduction::kTogether];
            Reduction reductions[Reduction::kTogether];
            for (Index start = first; start < last; start += together) {
                const Index count = std::min(together, last - start);
                bool is_read = true;
                for (Index k = 0, i = start; k < count; ++k, ++i) {
                    const Workspace space(problem, columns, cell_bytes_, memory + k * bytes);
                    space.clear();
                    is_read &= read(a[i], space.cells) &&
                               (problem.job != kSolution || read(b[i], right_part(problem, space)));
                    add_identity(problem, space);
                    cells[k] = space.cells, reductions[k] = space.reduction,
                    reductions[k].rank = -1;
                }
                if (!is_read) continue;  // and so stays declined
                if (count == Reduction::kTogether)
                    active_kernels().reduce_residues_together(cells, reductions, prime);
                for (Index k = 0; k < count; ++k) {
                    Workspace space(cells[k], reductions[k]);
                    if (space.reduction.rank < 0) reduce(problem, space, prime);
                    record(problem, space, out, start + k);
                }
            }
        };
        for_batch_ranges(a.count, 500 + problem.steps() / 4, together * bytes, visit);
    }

   private:
    Index cells_for(Index entries) const { return is_bits_ ? divide_up(entries, 64) : entries; }

    Block right_part(const Problem& problem, const Workspace& space) const {
        Block part = space.cells;
        part.data += cells_for(problem.width) * cell_bytes_;
        part.cells = cells_for(problem.sides);
        return part;
    }

    Word get(Block cells, Index i, Index j) const {
        if (is_bits_) return cells.row<Word>(i)[j >> 6] >> (j & 63) & 1;
        return with_cell_type(cell_bytes_,
                              [&](auto type) -> Word { return cells.row<decltype(type)>(i)[j]; });
    }

    // The entry holds 0.
    void put(Block cells, Index i, Index j, Word value) const {
        if (is_bits_)
            cells.row<Word>(i)[j >> 6] |= value << (j & 63);
        else
            with_cell_type(cell_bytes_,
                           [&](auto type) { cells.row<decltype(type)>(i)[j] = value; });
    }

    Word negated(Word a) const {
        return extension_ ? extension_->subtract(0, a) : subtract_modulo(0, a, p_);
    }

    Word determinant(const Problem& problem, const Reduction& reduction) const {
        if (reduction.rank < problem.height) return 0;
        return reduction.is_odd ? negated(reduction.minor) : reduction.minor;
    }

    void copy_cells(const View& source, Index entries, Block target) const {
        require(source.holds('u', cell_bytes_) && source.columns == cells_for(entries),
                "expected the field's cells");
        for (Index i = 0; i < source.rows; ++i) {
            const Index run = source.has_plain_rows() ? source.columns : 1;
            for (Index j = 0; j < source.columns; j += run) {
                std::memcpy(target.row<char>(i) + j * cell_bytes_, &source.at<char>(i, j),
                            run * cell_bytes_);
            }
        }
    }

    // Integers as entries, through a piece of a row. False if one is no element of an extension.
    bool read(const View& source, Block target) const {
        constexpr Index kPiece = 256;
        const bool is_signed = source.kind == 'i';
        const bool is_plain =
            !is_bits_ && source.holds('u', cell_bytes_) && source.has_plain_rows();
        const Word largest = is_signed ? std::min(largest_, ~Word(0) >> 1) : largest_;
        for (Index i = 0; i < source.rows; ++i) {
            if (is_bits_ && source.item_bytes == 1 && source.has_plain_rows()) {
                pack_bits(&source.at<std::uint8_t>(i, 0), source.columns,
                          target.row<std::uint8_t>(i));
                continue;
            }
            if (is_plain && with_cell_type(cell_bytes_, [&](auto type) {
                    using Entry = decltype(type);
                    const Entry* __restrict entries = &source.at<Entry>(i, 0);
                    Entry* __restrict row = target.row<Entry>(i), most = 0;
                    for (Index j = 0; j < source.columns; ++j)
                        most = std::max(most, row[j] = entries[j]);
                    return most <= largest_;
                }))
                continue;
            for (Index start = 0; start < source.columns; start += kPiece) {
                const Index count = std::min(kPiece, source.columns - start);
                Word piece[kPiece];
                source.with_integer_type([&](auto type) {
                    for (Index j = 0; j < count; ++j)
                        piece[j] = source.at<decltype(type)>(i, start + j);
                });
                if (is_bits_) {
                    for (Index first = 0; first < count; first += 64) {
                        Word word = 0;
                        for (Index j = std::min(count, first + 64); j-- > first;)
                            word = 2 * word + (piece[j] & 1);
                        target.row<Word>(i)[(start + first) / 64] = word;
                    }
                    continue;
                }
                const bool is_read = with_cell_type(cell_bytes_, [&](auto type) {
                    auto* row = target.row<decltype(type)>(i) + start;
                    for (Index j = 0; j < count; ++j) {
                        Word value = piece[j];
                        if (value > largest) {
                            if (extension_) return false;
                            value =
                                is_signed && value >> 63 ? negated((0 - value) % p_) : value % p_;
                        }
                        row[j] = value;
                    }
                    return true;
                });
                if (!is_read) return false;
            }
        }
        return true;
    }

    void add_identity(const Problem& problem, const Workspace& space) const {
        for (Index i = 0; i < problem.height && problem.job == kInverse; ++i)
            put(right_part(problem, space), i, i, 1);
    }

    void reduce(const Problem& problem, Workspace& space, SmallPrime prime) const {
        const auto plainly = [&](auto type, const auto& scalars) {
            PlainRows<decltype(type), std::decay_t<decltype(scalars)>> rows{space.cells, scalars};
            gauss_jordan(rows, problem.height, space.reduction);
        };
        const Kernels& kernels = active_kernels();
        if (is_bits_)
            kernels.reduce_bits(space.cells, space.reduction);
        else if (tables_)
            kernels.reduce_bytes(space.cells, space.reduction, *tables_);
        else if (extension_)
            with_cell_type(cell_bytes_, [&](auto type) { plainly(type, *extension_); });
        else
            kernels.reduce_residues(space.cells, space.reduction, prime);
    }

    // Whether there is an inverse, or a solution.
    bool has_result(const Problem& problem, const Workspace& space) const {
        const Block right = right_part(problem, space);
        for (Index i = space.reduction.rank; i < problem.height; ++i) {
            const char* row = right.row<char>(i);
            if (std::any_of(row, row + right.row_bytes(), [](char x) { return x; })) return false;
        }
        return true;
    }

    void write(const Problem& problem, const Workspace& space, Block result, bool unpack) const {
        const Reduction& reduction = space.reduction;
        const auto copy_row = [&](const Block& source, Index from, Index to) {
            if (unpack)
                unpack_bits(source.row<std::uint8_t>(from), result.cells,
                            result.row<std::uint8_t>(to));
            else
                std::memcpy(result.row<char>(to), source.row<char>(from), result.row_bytes());
        };
        if (problem.job == kReduced) {
            for (Index i = 0; i < result.rows; ++i) copy_row(space.cells, i, i);
            return;
        }
        for (Index i = 0; i < result.rows; ++i)
            std::memset(result.row<char>(i), 0, result.row_bytes());
        if (problem.job >= kInverse) {
            for (Index t = 0; t < reduction.rank; ++t)
                copy_row(right_part(problem, space), t, reduction.pivots[t]);
            return;
        }
        for_result_entries(
            problem, reduction, 0,
            [&](Index i, Index j, Index row, Index column, bool) {
                put(result, i, j, negated(get(space.cells, row, column)));
            },
            [&](Index i, Index j) { put(result, i, j, 1); });
    }

    void record(const Problem& problem, const Workspace& space, const BatchResults& out,
                Index index) const {
        const Block result = out.results[index].block();
        const bool is_answered = has_result(problem, space);
        if (problem.job == kDeterminant) {
            const Word value = determinant(problem, space.reduction);
            std::memcpy(result.data, &value, entry_bytes_);
        }
        if (problem.has_matrix() && is_answered) write(problem, space, result, is_bits_);
        out.record(index, is_answered ? out.kAnswered : out.kNoResult, space.reduction.pivots,
                   space.reduction.rank);
    }

    // A table of inverses, once the pivots so far have cost about as much as making it does.
    // p = (p / a) a + p % a, so 1/a = −(p / a) / (p % a). The interpreter's lock is held.
    SmallPrime prime_for(Index pivots) const {
        if (extension_ || p_ >> 16 || (pivots_so_far_ += pivots) < p_ / 8) return {p_};
        if (inverses_.empty()) {
            inverses_.assign(p_, 1);
            for (std::uint32_t a = 2, p = p_; a < p; ++a)
                inverses_[a] = (p - p / a) * inverses_[p % a] % p;
        }
        return {p_, inverses_.data()};
    }

    void make_tables() {
        tables_ = std::make_unique<ByteTables>();
        auto& [products, differences, inverses, high_products] = *tables_;
        for (Word a = 0; a <= largest_; ++a) {
            for (Word b = 0; b <= largest_; ++b) differences[a][b] = extension_->subtract(a, b);
        }
        for (Word a = 1; a <= largest_; ++a) {
            for (Word power = 1; power <= largest_; power *= p_) {  // a·b is linear in b's digits
                const Word minus_multiple = differences[0][extension_->multiply(a, power)];
                for (Word b = power; b < power * p_; ++b)
                    products[a][b] = differences[products[a][b - power]][minus_multiple];
            }
            inverses[a] = std::find(products[a], products[a] + 255, 1) - products[a];
            for (Word k = 0; k < 16; ++k) high_products[a][k] = products[a][16 * k];
        }
    }

    Word p_, largest_;
    bool is_bits_;
    Index entry_bytes_, cell_bytes_;
    std::optional<Extension> extension_;
    std::unique_ptr<ByteTables> tables_;
    mutable std::vector<std::uint16_t> inverses_;
    mutable Word pivots_so_far_ = 0;
};

}  // namespace

void bind_small_finite(nb::module_& module) {
    module.def("echelon_of",
               [](nb::handle source, nb::handle form, nb::handle pivots, nb::handle type) {
                   return echelon_of(source, form, pivots, type);
               });
    nb::class_<SmallField>(module, "SmallField")
        .def(nb::init<Word, const std::vector<Word>&>())
        .def("echelon", &SmallField::echelon)
        .def("cells", &SmallField::cells)
        .def("eliminate", &SmallField::eliminate, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg())
        .def("eliminate_batch", &SmallField::eliminate_batch, nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
}

}  // namespace rowreduce

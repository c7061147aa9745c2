// Small matrices modulo a prime, laid out for `gauss_jordan`; past 2^32, see small_words.h.

// p < 2^32, in floating point with delayed reduction. Only the pivot's row and column are reduced,
// to at most p/2 + 1 in size, so a step adds at most that squared to an entry. With kSplit a factor
// is a0 + 2^16 a1, against the pivot row and 2^16 times it, and a step adds 2^16 (p/2 + 1).
template <class Real, bool kSplit>
struct RealResidues {
    SmallPrime field;
    Real p = field.p, reciprocal = 1 / p;

    Index most_steps() const {
        const double half = field.p / 2 + 1, room = sizeof(Real) == 4 ? 0x1p22 : 0x1p52;
        return Index(std::min(1e6, room / (half * (kSplit ? 0x1p16 : half)))) - 1;
    }
    template <class Value>
    Value reduced(Value value) const {
        return nearest_remainder(value, p, reciprocal);
    }
    template <class Value>
    static Value low_half(Value value) {
        return nearest_remainder(value, Real(0x1p16), Real(0x1p-16));
    }
    template <class Value, class Factor>
    Value times(Value value, Factor factor) const {
        if constexpr (!kSplit) return reduced(value * factor);
        const Factor low = low_half(factor);
        return reduced(value * low + reduced(value * Real(0x1p16)) * ((factor - low) * 0x1p-16f));
    }
    std::uint32_t residue(Real value) const {
        const std::int64_t integer = value;
        return integer + (field.p & integer >> 63);
    }
    Real inverse(Real value) const {
        const std::uint32_t a = residue(value);
        return centred(field.inverses ? field.inverses[a] : invert_modulo(a, field.p), field.p);
    }
};

// The row operations of several pivots wait, and then pass over the rows together.
template <class Real, bool kSplit>
class ResidueRows : RealResidues<Real, kSplit> {
    using Reals = VectorOf<Real>;
    using RealResidues<Real, kSplit>::reduced;
    static constexpr Index kLanes = VECTOR_BYTES / sizeof(Real), kWaiting = 4;

   public:
    static constexpr bool kSwapsAreFree = false;
    Word minor = 1;

    ResidueRows(Block cells, SmallPrime field, char* memory)
        : RealResidues<Real, kSplit>{field},
          height_(cells.rows),
          length_(divide_up(cells.cells, kLanes)),
          groups_(divide_up(cells.rows, kLanes)),
          vectors_(reinterpret_cast<Reals*>(memory)),
          columns_(vectors_ + (height_ + kWaiting) * length_) {
        std::fill_n(row(height_), kWaiting * length_ + (kWaiting + 1) * groups_, Reals{});
    }

    template <class Entry>
    void read(Block cells) {
        for (Index i = 0; i < cells.rows; ++i) {
            for (Index v = 0; v < length_; ++v) {
                const auto integers = widened<kLanes>(cells.row<Entry>(i) + v * kLanes);
                if constexpr (kSplit)  // only signed conversions have vector instructions
                    row(i)[v] = __builtin_convertvector(integers ^ INT32_MIN, Reals) + 0x1p31;
                else
                    row(i)[v] = __builtin_convertvector(integers, Reals);
            }
        }
    }

    template <class Entry>
    void write(Block cells) {
        if (waiting_) apply_waiting(0);
        for (Index i = 0; i < cells.rows; ++i) {
            for (Index v = 0; v < length_; ++v)
                store_residues<kLanes>(cells.row<Entry>(i) + v * kLanes, reduced(row(i)[v]),
                                       this->p);
        }
    }

    // Brings the column up to date, in the place after those of the waiting factors.
    Index find(Index top, Index column) {
        Real* entries = scalars(factors(kWaiting));
        for (Index i = 0; i < height_; ++i) entries[i] = scalars(row(i))[column];
        for (Index g = 0; g < groups_; ++g) {
            Reals sum = factors(kWaiting)[g];
            for (Index t = 0; t < waiting_; ++t) sum -= factors(t)[g] * scalars(source(t))[column];
            factors(kWaiting)[g] = reduced(sum);
        }
        const Real* found =
            std::find_if(entries + top, entries + height_, [](Real x) { return x != 0; });
        return found == entries + height_ ? -1 : found - entries;
    }

    void swap(Index i, Index j) {
        std::swap_ranges(row(i), row(i) + length_, row(j));
        for (Index t = 0; t <= kWaiting; ++t)
            std::swap(scalars(factors(t))[i], scalars(factors(t))[j]);
    }

    void clear(Index top, Index column, Index first) {
        const Index next = waiting_;
        const Real pivot = scalars(factors(kWaiting))[top], inverse = this->inverse(pivot);
        minor = this->residue(this->times(reduced(Real(std::int64_t(minor))), pivot));
        if (next == 0) start_ = column / kLanes;
        for (Index v = start_; v < length_; ++v) {
            Reals sum = row(top)[v];
            for (Index t = 0; t < next; ++t) sum -= source(t)[v] * scalars(factors(t))[top];
            const Reals scaled = row(top)[v] = source(next)[v] = this->times(reduced(sum), inverse);
            if constexpr (kSplit) source(next + 1)[v] = reduced(scaled * 0x1p16);
        }
        for (Index g = 0; g < groups_; ++g) {
            const Reals whole = factors(kWaiting)[g];
            factors(next)[g] = kSplit ? this->low_half(whole) : whole;
            if constexpr (kSplit) factors(next + 1)[g] = (whole - factors(next)[g]) * 0x1p-16;
        }
        waiting_ += kSplit ? 2 : 1;
        for (Index t = 0; t < waiting_; ++t) scalars(factors(t))[top] = 0;
        if (waiting_ == kWaiting) apply_waiting(first);
    }

   private:
    void apply_waiting(Index first) {
        std::fill(factors(waiting_), factors(kWaiting), Reals{});
        Index v = start_;
        constexpr int kVectors = VECTOR_BYTES == 64 ? 4 : 2;
        for (; v + kVectors <= length_; v += kVectors) subtract<kVectors>(v, first);
        for (; v < length_; ++v) subtract<1>(v, first);
        waiting_ = 0;
        constexpr Index kSteps = kSplit ? kWaiting / 2 : kWaiting;
        if ((steps_ += kSteps) + kSteps > this->most_steps()) {
            steps_ = 0;
            for (Index k = 0; k < height_ * length_; ++k) vectors_[k] = reduced(vectors_[k]);
        }
    }

    // A strip of the pivot rows stays in registers while the rows pass.
    template <int kVectors>
    void subtract(Index start, Index first) {
        Reals sources[kWaiting][kVectors];
        UNROLLED for (int t = 0; t < kWaiting; ++t) {
            UNROLLED for (int v = 0; v < kVectors; ++v)
                sources[t][v] = source(t)[start + v];
        }
        const Index length = length_, step = groups_ * kLanes;
        Reals* target = row(first) + start;
        for (const Real *factor = scalars(columns_) + first, *end = scalars(columns_) + height_;
             factor < end; ++factor, target += length) {
            Real multiples[kWaiting];
            UNROLLED for (int t = 0; t < kWaiting; ++t)
                multiples[t] = factor[t * step];
            UNROLLED for (int v = 0; v < kVectors; ++v) {
                Reals sum = target[v];
                UNROLLED for (int t = 0; t < kWaiting; ++t)
                    sum -= sources[t][v] * multiples[t];
                target[v] = sum;
            }
        }
    }

    Reals* row(Index i) const { return vectors_ + i * length_; }
    Reals* source(Index t) const { return row(height_ + t); }
    Reals* factors(Index t) const { return columns_ + t * groups_; }
    static Real* scalars(Reals* vectors) { return reinterpret_cast<Real*>(vectors); }

    Index height_, length_, groups_, waiting_ = 0, start_ = 0, steps_ = 0;
    Reals *vectors_, *columns_;
};

template <class Entry, class Real, bool kSplit>
void reduce_in_reals(Block cells, Reduction& reduction, SmallPrime field) {
    ResidueRows<Real, kSplit> rows(cells, field, reduction.memory);
    rows.template read<Entry>(cells);
    gauss_jordan(rows, cells.rows, reduction);
    if (!reduction.forward_only) rows.template write<Entry>(cells);
}

void reduce_residues(Block cells, Reduction& reduction, SmallPrime field) {
    if (field.p < 1 << 8)
        return reduce_in_reals<std::uint8_t, float, false>(cells, reduction, field);
    if (field.p < 1 << 16)
        return reduce_in_reals<std::uint16_t, double, false>(cells, reduction, field);
    if (field.p < 1 << 24)
        return reduce_in_reals<std::uint32_t, double, false>(cells, reduction, field);
    if (field.p < Word(1) << 32)
        return reduce_in_reals<std::uint32_t, double, true>(cells, reduction, field);
    WordRows rows(cells, field.p, reduction.memory);
    gauss_jordan(rows, cells.rows, reduction);
    if (!reduction.forward_only) rows.substitute_back(reduction);
}

// Tiny matrices modulo p < 2^16, one in each lane of a vector, for as long as they have their
// pivots in the same columns. One that does not is left as it was, with a rank of −1.
template <class Entry>
void reduce_in_lanes(const Block* cells, Reduction* reductions, SmallPrime field) {
    constexpr Index kLanes = VECTOR_BYTES / 8;
    using Lanes = VectorOf<double, kLanes>;
    const RealResidues<double, false> residues{field};
    const Index height = cells->rows, length = cells->cells;
    Lanes entries[Reduction::kMostEntriesTogether], minor = Lanes{} + 1;
    for (Index lane = 0; lane < kLanes; ++lane) {
        reductions[lane].rank = 0, reductions[lane].is_odd = false;
        for (Index i = 0; i < height; ++i) {
            const Entry* row = cells[lane].row<Entry>(i);
            char* own = reinterpret_cast<char*>(entries + i * length) + 4 * lane;
            for (Index j = 0; j < length; ++j) store<std::int32_t>(own + sizeof(Lanes) * j, row[j]);
        }
    }
    using Integers = VectorOf<std::int32_t, kLanes>;
    for (Index k = 0; k < height * length; ++k)
        entries[k] = __builtin_convertvector(load<Integers>(entries + k), Lanes);
    Index rank = 0;
    for (Index column = 0; column < reductions->width && rank < height; ++column) {
        for (Index i = 0; i < height; ++i)
            entries[i * length + column] = residues.reduced(entries[i * length + column]);
        Lanes *pivot_row = entries + rank * length, inverse{};
        bool has_pivot = false;
        for (Index lane = 0; lane < kLanes; ++lane) {
            Index chosen = rank;
            while (chosen < height && entries[chosen * length + column][lane] == 0) ++chosen;
            if (chosen == height) continue;
            for (Index j = column; j < length && chosen != rank; ++j) {
                const double entry = pivot_row[j][lane];
                pivot_row[j][lane] = entries[chosen * length + j][lane];
                entries[chosen * length + j][lane] = entry;
            }
            Reduction& reduction = reductions[lane];
            reduction.is_odd ^= chosen != rank;
            reduction.pivots[reduction.rank++] = column;
            inverse[lane] = residues.inverse(pivot_row[column][lane]);
            has_pivot = true;
        }
        if (!has_pivot) continue;
        minor = residues.times(minor, pivot_row[column]);
        for (Index j = column; j < length; ++j)
            pivot_row[j] = residues.times(residues.reduced(pivot_row[j]), inverse);
        for (Index i = reductions->forward_only ? rank : 0; i < height; ++i) {
            Lanes* row = entries + i * length;
            const Lanes factor = row[column];
            for (Index j = column; j < length && i != rank; ++j) row[j] -= factor * pivot_row[j];
        }
        ++rank;
    }
    for (Index k = 0; k < height * length; ++k) {
        const Lanes remainder = residues.reduced(entries[k]);
        const Integers integers = __builtin_convertvector(remainder, Integers);
        store(entries + k, integers + (integers >> 31 & std::int32_t(field.p)));
    }
    for (Index lane = 0; lane < kLanes; ++lane) {
        reductions[lane].minor = residues.residue(minor[lane]);
        if (reductions[lane].rank != rank) reductions[lane].rank = -1;
        for (Index i = 0; i < height && reductions[lane].rank >= 0; ++i) {
            Entry* row = cells[lane].row<Entry>(i);
            const char* own = reinterpret_cast<const char*>(entries + i * length) + 4 * lane;
            for (Index j = 0; j < length; ++j) row[j] = load<std::int32_t>(own + sizeof(Lanes) * j);
        }
    }
}

void reduce_residues_together(const Block* cells, Reduction* reductions, SmallPrime field) {
    const auto reduce =
        field.p < 1 << 8 ? reduce_in_lanes<std::uint8_t> : reduce_in_lanes<std::uint16_t>;
    for (Index first = 0; first < Reduction::kTogether; first += VECTOR_BYTES / 8)
        reduce(cells + first, reductions + first, field);
}

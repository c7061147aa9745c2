// The rows of a small matrix, laid out for `gauss_jordan` in fields of characteristic 2, or
// of at most 256 elements.

// GF(2). A vector holds the same word of several rows, so that one instruction serves them all.
class BitRows {
    static constexpr Index kLanes = VECTOR_BYTES / 8;

   public:
    Word minor = 1;

    BitRows(Block cells, char* memory)
        : height_(cells.rows),
          words_(cells.cells),
          groups_(divide_up(cells.rows, kLanes)),
          vectors_(reinterpret_cast<Words*>(memory)) {
        std::fill_n(vectors_ + std::max<Index>(groups_ - 1, 0) * words_, words_, Words{});
        for_each_word(cells, [](Word cell, Word& own) { own = cell; });
    }

    void write(Block cells) {
        for_each_word(cells, [](Word& cell, Word own) { cell = own; });
    }

    Index find(Index top, Index column) {
        for (Index i = top; i < height_; i += 8) {  // eight at a time, to spare a guessed branch
            unsigned found = 0;
            UNROLLED for (Index k = 0; k < 8; ++k)
                found |= (at(std::min(i + k, height_ - 1), column >> 6) >> (column & 63) & 1) << k;
            if (found) return i + __builtin_ctz(found);
        }
        return -1;
    }

    void swap(Index i, Index j) {
        for (Index w = 0; w < words_; ++w) std::swap(at(i, w), at(j, w));
    }

    void clear(Index top, Index column, Index first) {
        const Index words = words_, start = column >> 6;
        const int place = column & 63;
        Words* pivot_row = vectors_ + groups_ * words;
        for (Index w = start; w < words; ++w) pivot_row[w] = Words{} + at(top, w);
        for (Words* group = vectors_ + first / kLanes * words; group < pivot_row; group += words) {
            const Words picked = 0 - (group[start] >> place & 1);
            for (Index w = start; w < words; ++w) group[w] ^= picked & pivot_row[w];
        }
        for (Index w = start; w < words; ++w) at(top, w) = pivot_row[w][0];
    }

   private:
    Word& at(std::size_t i, Index word) {
        return reinterpret_cast<Word*>(vectors_ + i / kLanes * words_ + word)[i % kLanes];
    }

    template <class Visit>
    void for_each_word(Block cells, Visit visit) {
        for (Index i = 0; i < cells.rows; ++i) {
            for (Index w = 0; w < cells.cells; ++w) visit(cells.row<Word>(i)[w], at(i, w));
        }
    }

    Index height_, words_, groups_;
    Words* vectors_;
};

void reduce_bits(Block cells, Reduction& reduction) {
    BitRows rows(cells, reduction.memory);
    gauss_jordan(rows, cells.rows, reduction);
    if (!reduction.forward_only) rows.write(cells);
}

#if VECTOR_BYTES >= 32
// GF(2^k), k ≤ 8. Multiplying is linear in the bits, so each half of a byte is looked up in a
// table of 16.
struct BinaryByteRows : PlainRows<std::uint8_t, ByteTables> {
    void clear(Index top, Index column, Index first) {
        const Block rows = cells;
        const ByteTables& tables = scalars;
        const auto times = [&](std::uint8_t factor, Bytes low, Bytes high) {
            return looked_up(tables.products[factor], low) ^
                   looked_up(tables.high_products[factor], high);
        };
        const std::uint8_t pivot = rows.row<std::uint8_t>(top)[column];
        minor = tables.multiply(minor, pivot);
        // From the right, so that the factors stay in their column until the last pass.
        for (Index v = divide_up(rows.cells, VECTOR_BYTES); v-- > column / VECTOR_BYTES;) {
            Bytes scaled = rows.row<Bytes>(top)[v];
            scaled = times(tables.invert(pivot), scaled & 15, scaled >> 4);
            const Bytes low = scaled & 15, high = scaled >> 4;
            for (Index i = first; i < rows.rows; ++i)
                rows.row<Bytes>(i)[v] ^= times(rows.row<std::uint8_t>(i)[column], low, high);
            rows.row<Bytes>(top)[v] = scaled;
        }
    }
};
#endif

void reduce_bytes(Block cells, Reduction& reduction, const ByteTables& tables) {
#if VECTOR_BYTES >= 32
    if (tables.is_binary()) {
        BinaryByteRows rows{{cells, tables}};
        return gauss_jordan(rows, cells.rows, reduction);
    }
#endif
    PlainRows<std::uint8_t, ByteTables> rows{cells, tables};
    gauss_jordan(rows, cells.rows, reduction);
}

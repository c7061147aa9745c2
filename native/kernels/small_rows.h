// The rows of a small matrix, laid out for `gauss_jordan` in fields of characteristic 2, or
// of at most 256 elements.

// GF(2). A vector holds the same word of several rows, so that one instruction serves them all.
// Rows never move: a swap changes `order`, which the loop keeps anyway.
class BitRows {
    static constexpr Index kLanes = VECTOR_BYTES / 8;

   public:
    static constexpr bool kSwapsAreFree = true;
    Word minor = 1;

    BitRows(Block cells, const std::int32_t* order, char* memory)
        : height_(cells.rows),
          words_(cells.cells),
          length_(round_up(cells.rows, kLanes)),
          order_(order),
          columns_(reinterpret_cast<Word*>(memory)) {
        for (Index w = 0; w < words_; ++w) {
            store(&at(length_ - kLanes, w), Words{});
            for (Index i = 0; i < height_; ++i) at(i, w) = cells.row<Word>(i)[w];
        }
    }

    void write(Block cells) {
        for (Index w = 0; w < words_; ++w) {
            for (Index i = 0; i < height_; ++i) cells.row<Word>(i)[w] = at(order_[i], w);
        }
    }

    Index find(Index top, Index column) {
        const Word* words = &at(0, column >> 6);
        const int place = column & 63;
        for (; top + 4 <= height_; top += 4) {  // four at a time, to spare a guessed branch
            unsigned found = 0;
            for (Index k = 0; k < 4; ++k) found |= (words[order_[top + k]] >> place & 1) << k;
            if (found) return top + __builtin_ctz(found);
        }
        for (; top < height_; ++top) {
            if (words[order_[top]] >> place & 1) return top;
        }
        return -1;
    }

    void swap(Index, Index) {}

    // From the right, so that the pivot's column is there to pick the rows until the last pass.
    void clear(Index top, Index column, Index) {
        const Index start = column >> 6;
        Index stop = words_;
        for (; stop - start > 3; stop -= 3) add<3>(order_[top], column, stop - 3);
        if (stop - start == 3) return add<3>(order_[top], column, start);
        if (stop - start == 2) return add<2>(order_[top], column, start);
        add<1>(order_[top], column, start);
    }

   private:
    Word& at(Index i, Index word) { return columns_[word * length_ + i]; }

    template <int kWords>
    void add(Index pivot, Index column, Index first) {
        const Index length = length_;
        const int place = column & 63;
        Word *picks = &at(0, column >> 6), *words = &at(0, first), pivot_row[kWords];
        for (int w = 0; w < kWords; ++w) pivot_row[w] = words[w * length + pivot];
        for (Index i = 0; i < length; i += kLanes) {
            const Words picked = 0 - (load<Words>(picks + i) >> place & 1);
            for (int w = 0; w < kWords; ++w) {
                Word* target = words + w * length + i;
                store(target, load<Words>(target) ^ (picked & pivot_row[w]));
            }
        }
        for (int w = 0; w < kWords; ++w) words[w * length + pivot] = pivot_row[w];
    }

    Index height_, words_, length_;
    const std::int32_t* order_;
    Word* columns_;
};

void reduce_bits(Block cells, Reduction& reduction) {
    if (cells.rows == 0) return void(reduction.rank = 0);
    BitRows rows(cells, reduction.row_order, reduction.memory);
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

// Sums of any of 64 rows over GF(2). The rows are shared out among kCount tables, each holding
// every sum of its rows, and a word picks one sum from each table.

template <int kBytes, int kCount>
class Tables {
    using Row = Strip<kBytes>;
    static constexpr int kBits = 64 / kCount, kLarger = 64 % kCount;  // the first have a bit more

    static constexpr int bits(int table) { return kBits + (table < kLarger); }
    static constexpr int first_row(int table) { return table * kBits + std::min(table, kLarger); }
    static constexpr int first_sum(int table) {
        return (table + std::min(table, kLarger)) << kBits;
    }

    Row sums_[(kCount + kLarger) << kBits];

   public:
    void build(const Row* rows) {
        for (int table = 0; table < kCount; ++table) {
            Row* sum = sums_ + first_sum(table);
            // Each of the eight sums of three rows is added to every sum of the others, taken in
            // Gray code order. That is one load for eight stores.
            Row low[8] = {};
            UNROLLED for (int bit = 0; bit < 3; ++bit) {
                UNROLLED for (int i = 0; i < 1 << bit; ++i)
                    low[(1 << bit) + i] = low[i] ^ rows[first_row(table) + bit];
            }
            Row high{};
            for (int k = 0;;) {
                UNROLLED for (int i = 0; i < 8; ++i) sum[8 * (k ^ k >> 1) + i] = low[i] ^ high;
                if (++k == 1 << (bits(table) - 3)) break;
                high = high ^ rows[first_row(table) + 3 + __builtin_ctz(k)];
            }
        }
    }

    // Substitution: each row, from the first or else from the last, gains the finished rows that
    // its word picks, and then joins the tables.
    void build_solving(Row* rows, const Word* words, bool from_last) {
        static_assert(kLarger == 0);
        for (int table = 0; table < kCount; ++table) sums_[first_sum(table)] = {};
        for (int done = 0; done < 64; done += kBits) {
            Row* sum = sums_ + first_sum((from_last ? 63 - done : done) / kBits);
            UNROLLED for (int known = 0; known < kBits; ++known) {
                const int i = from_last ? 63 - done - known : done + known;
                const Row row = rows[i] = plus_picked(rows[i], words[i]);
                const int bit = 1 << i % kBits, step = from_last ? 2 * bit : 1;
                for (int k = 0; k < 1 << known; ++k) sum[k * step + bit] = sum[k * step] ^ row;
            }
        }
    }

    Row plus_picked(Row sum, Word word) const {
        UNROLLED for (int table = 0; table < kCount; ++table) {
            // A rotation and a mask give the offset in bytes, in two instructions.
            const int turn = first_row(table) - __builtin_ctz(kBytes);
            const Word turned = word >> (turn & 63) | word << (-turn & 63);
            const auto* picked =
                reinterpret_cast<const Row*>(reinterpret_cast<const char*>(sums_) +
                                             (turned & ((1 << bits(table)) - 1) * kBytes));
            sum = sum ^ picked[first_sum(table)];
        }
        return sum;
    }

    // Inlined, GCC spills an address for each table.
    __attribute__((noinline)) void add_to(Row* __restrict strips, const Word* words,
                                          Index count) const {
        for (Index i = 0; i < count; ++i) {
            if (words[i] != 0) strips[i] = plus_picked(strips[i], words[i]);
        }
    }
};

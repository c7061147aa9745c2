// Sums of any of 64 rows over GF(2). Each table holds every sum of kBits of the rows, and a word
// picks one sum from each table.

template <int kBytes, int kBits>
struct Tables {
    static constexpr int kCount = divide_up(64, kBits);
    Strip<kBytes> sums[kCount][1 << kBits];

    void build(const Strip<kBytes>* rows) {
        for (int table = 0; table < kCount; ++table) {
            Strip<kBytes>* sum = sums[table];
            sum[0] = {};
            for (int bit = 0; bit < std::min(kBits, 64 - table * kBits); ++bit) {
                const Strip<kBytes> row = rows[table * kBits + bit];
                for (int i = 0; i < 1 << bit; ++i) sum[(1 << bit) + i] = sum[i] ^ row;
            }
        }
    }

    // Substitution: each row, from the first or else from the last, gains the finished rows that
    // its word picks, and then joins the tables.
    void build_solving(Strip<kBytes>* rows, const Word* words, bool from_last) {
        static_assert(64 % kBits == 0);
        for (auto& sum : sums) sum[0] = {};
        for (int done = 0; done < 64; done += kBits) {
            Strip<kBytes>* sum = sums[(from_last ? 63 - done : done) / kBits];
            UNROLLED for (int known = 0; known < kBits; ++known) {
                const int i = from_last ? 63 - done - known : done + known;
                const Strip<kBytes> row = rows[i] = plus_picked(rows[i], words[i]);
                const int bit = 1 << i % kBits, step = from_last ? 2 * bit : 1;
                for (int k = 0; k < 1 << known; ++k) sum[k * step + bit] = sum[k * step] ^ row;
            }
        }
    }

    Strip<kBytes> plus_picked(Strip<kBytes> sum, Word word) const {
        UNROLLED for (int table = 0; table < kCount; ++table) {
            // A rotation and a mask give the offset in bytes, in two instructions.
            const int turn = table * kBits - __builtin_ctz(kBytes);
            const int bits = std::min(kBits, 64 - table * kBits);
            const Word turned = word >> (turn & 63) | word << (-turn & 63);
            const auto* picked =
                reinterpret_cast<const char*>(sums[table]) + (turned & ((1 << bits) - 1) * kBytes);
            sum = sum ^ *reinterpret_cast<const Strip<kBytes>*>(picked);
        }
        return sum;
    }

    void add_to(Strip<kBytes>* __restrict strips, const Word* words, Index count) const {
        for (Index i = 0; i < count; ++i) {
            if (words[i] != 0) strips[i] = plus_picked(strips[i], words[i]);
        }
    }
};

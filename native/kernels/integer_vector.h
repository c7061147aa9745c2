// A matrix of 8-bit or 32-bit integers times a vector of p-adic digits, held in doubles and below
// 2^30 in size. Narrow entries beat BLAS, whose time goes into reading the matrix. The caller keeps
// the sums below 2^53.

// Each digit is low + 2^16 high, for two 16-bit dot products. A term is at most 2^22 in size.
void multiply_bytes_by_vector(Block bytes, const double* vector, double* product) {
    constexpr Index kMostTerms = 256;
    const Index width = bytes.cells;
    const Scratch halves(width * sizeof(std::int16_t), 2);
    auto *low = halves.part<std::int16_t>(0), *high = halves.part<std::int16_t>(1);
    for (Index j = 0; j < width; ++j) {
        const std::int32_t digit = vector[j];
        low[j] = digit, high[j] = (digit - low[j]) >> 16;
    }
    for_row_ranges(bytes.rows, 1, 0.1 * bytes.rows * width, [&](Index first, Index last) {
        for (Index i = first; i < last; ++i) {
            const auto* row = bytes.row<std::int8_t>(i);
            std::int64_t sum = 0;
            for (Index start = 0; start < width; start += kMostTerms) {
                std::int32_t of_low = 0, of_high = 0;
                const Index stop = std::min(start + kMostTerms, width);
                for (Index j = start; j < stop; ++j)
                    of_low += row[j] * low[j], of_high += row[j] * high[j];
                sum += of_low + of_high * std::int64_t(65536);
            }
            product[i] = sum;
        }
    });
}

void multiply_vector(Block integers, const double* vector, double* product) {
    if (integers.cell_bytes == 1) return multiply_bytes_by_vector(integers, vector, product);
    constexpr Index kSums = VECTOR_BYTES;  // independent sums hide the adder's latency
    const Index width = integers.cells;
    for_row_ranges(integers.rows, 1, 0.3 * integers.rows * width, [&](Index first, Index last) {
        for (Index i = first; i < last; ++i) {
            const auto* row = integers.row<std::int32_t>(i);
            double sums[kSums] = {};
            Index j = 0;
            for (; j + kSums <= width; j += kSums) {
                for (Index k = 0; k < kSums; ++k) sums[k] += row[j + k] * vector[j + k];
            }
            for (Index k = 0; j + k < width; ++k) sums[k] += row[j + k] * vector[j + k];
            UNROLLED for (Index half = kSums / 2; half; half /= 2) {
                for (Index k = 0; k < half; ++k) sums[k] += sums[half + k];
            }
            product[i] = sums[0];
        }
    });
}

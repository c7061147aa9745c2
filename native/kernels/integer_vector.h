// A matrix of narrow integers times a vector of integers held in doubles, for p-adic lifting.
// The time goes into reading the matrix, so narrow entries beat BLAS. The caller keeps sums exact.

template <class Integer>
void multiply_vector_as(Block integers, const double* vector, double* product) {
    constexpr Index kSums = VECTOR_BYTES;  // independent sums hide the adder's latency
    const Index width = integers.cells;
    for_row_ranges(integers.rows, 1, 0.3 * integers.rows * width, [&](Index first, Index last) {
        for (Index i = first; i < last; ++i) {
            const Integer* row = integers.row<Integer>(i);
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

void multiply_vector(Block integers, const double* vector, double* product) {
    const auto multiply = integers.cell_bytes == 1   ? multiply_vector_as<std::int8_t>
                          : integers.cell_bytes == 2 ? multiply_vector_as<std::int16_t>
                                                     : multiply_vector_as<std::int32_t>;
    multiply(integers, vector, product);
}

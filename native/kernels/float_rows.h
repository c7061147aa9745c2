// The row operations of a small float elimination, a few pivot rows at a time.

// Part of each source row stays in registers while the target rows pass.
template <int kVectors>
void subtract_float_strip(const RowUpdate& update, Index at) {
    constexpr Index kLanes = VECTOR_BYTES / 8, kCount = RowUpdate::kSources;
    Doubles sources[kCount][kVectors];
    UNROLLED for (int t = 0; t < kCount; ++t) {
        UNROLLED for (int v = 0; v < kVectors; ++v)
            sources[t][v] =
                load<Doubles>(update.sources + t * update.source_stride + at + v * kLanes);
    }
    const Index stride = update.stride, factor_stride = update.factor_stride;
    const double* factors = update.factors;
    double* row = update.target + at;
    for (Index i = update.rows; i--; row += stride, factors += factor_stride) {
        UNROLLED for (int v = 0; v < kVectors; ++v) {
            Doubles sum = load<Doubles>(row + v * kLanes);
            UNROLLED for (int t = 0; t < kCount; ++t)
                sum -= sources[t][v] * factors[t];
            store(row + v * kLanes, sum);
        }
    }
}

void subtract_float_rows(const RowUpdate& update) {
    constexpr Index kLanes = VECTOR_BYTES / 8, kVectors = VECTOR_BYTES == 64 ? 3 : 1;
    Index at = 0;
    for (; at + (kVectors - 1) * kLanes < update.length; at += kVectors * kLanes)
        subtract_float_strip<kVectors>(update, at);
    for (; at < update.length; at += kLanes) subtract_float_strip<1>(update, at);
}

// Substitution with sparse coefficients into dense rows; see `Coefficients`.
// Threads take strips of columns, which do not depend on one another.

template <class Visit>
void for_column_strips(Block rows, const Coefficients& coefficients, const Visit& visit) {
    const int threads =
        threads_for(0.1 * coefficients.starts[coefficients.rows] * rows.row_bytes());
    const Index share = round_up(divide_up(rows.row_bytes(), threads), 64);
    const Index strip = std::clamp<Index>(share, 64, 512) / rows.cell_bytes;
    parallel_for(divide_up(rows.cells, strip), threads, [&](Index task, int) {
        visit(task * strip, std::min(strip, rows.cells - task * strip));
    });
}

void substitute_bits(Block rows, Coefficients coefficients) {
    for_column_strips(rows, coefficients, [&](Index first, Index length) {
        for (Index i = 0; i < coefficients.rows; ++i) {
            const Index own = coefficients.offset + i;
            Word* __restrict target = rows.row<Word>(own) + first;
            for (Index k = coefficients.starts[i]; k < coefficients.starts[i + 1]; ++k) {
                if (coefficients.columns[k] == own) continue;
                const Word* source = rows.row<Word>(coefficients.columns[k]) + first;
                for (Index j = 0; j < length; ++j) target[j] ^= source[j];
            }
        }
    });
}

// target −= source, or else +=, modulo p. Most coefficients of incidence and boundary matrices are
// ±1, which need neither a product nor wider lanes.
template <class Entry>
__attribute__((noinline)) void subtract_or_add(Entry* __restrict target,
                                               const Entry* __restrict source, Index length,
                                               Entry p, bool adds) {
    const Entry flip = adds ? -1 : 0, offset = adds ? p + 1 : 0;  // ~x + p + 1 = p − x
    for (Index j = 0; j < length; ++j) {
        const Entry term = (source[j] ^ flip) + offset;
        target[j] = target[j] - term + (target[j] < term ? p : 0);
    }
}

template <class Arithmetic>
void substitute(Block rows, const Coefficients& coefficients, const Arithmetic& arithmetic) {
    using Entry = typename Arithmetic::Entry;
    constexpr Index kAhead = 4;
    const Index entries = coefficients.starts[coefficients.rows];
    for_column_strips(rows, coefficients, [&](Index first, Index length) {
        for (Index i = 0; i < coefficients.rows; ++i) {
            const Index own = coefficients.offset + i;
            Entry* target = rows.row<Entry>(own) + first;
            Entry diagonal = 1;
            Terms<Entry> terms;
            for (Index k = coefficients.starts[i]; k < coefficients.starts[i + 1]; ++k) {
                const Index ahead = coefficients.columns[std::min(k + kAhead, entries - 1)];
                for (Index j = 0; j < length; j += 64 / sizeof(Entry))
                    __builtin_prefetch(rows.row<Entry>(ahead) + first + j);
                const Entry factor = coefficients.values[k];
                const Entry* source = rows.row<Entry>(coefficients.columns[k]) + first;
                if (source == target) {
                    diagonal = factor;
                    continue;
                }
                if constexpr (std::is_base_of_v<PrimeScalars, Arithmetic>) {
                    if (factor == 1 || factor == arithmetic.p - 1) {
                        subtract_or_add<Entry>(target, source, length, arithmetic.p, factor != 1);
                        continue;
                    }
                }
                terms.add(factor, source);
                if (terms.count == kMostPanelColumns - 1) {
                    arithmetic.subtract_combination(target, length, terms);
                    terms.count = 0;
                }
            }
            if (terms.count) arithmetic.subtract_combination(target, length, terms);
            if (diagonal != 1) arithmetic.scale(target, length, arithmetic.invert(diagonal));
        }
    });
}

void substitute_primes(Block rows, Coefficients coefficients, Word p) {
    with_prime_arithmetic(
        p, [&](const auto& arithmetic) { substitute(rows, coefficients, arithmetic); });
}

void substitute_bytes(Block rows, Coefficients coefficients, ByteField field) {
    substitute(rows, coefficients, ByteArithmetic{field});
}

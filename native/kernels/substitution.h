// Substitution with sparse coefficients into dense rows; see `Coefficients`.
// Threads take strips of columns, which do not depend on one another.

template <class Visit>
void for_column_strips(Block rows, const Coefficients& coefficients, const Visit& visit) {
    const Index strip = 1024 / rows.cell_bytes;
    const int threads =
        threads_for(0.1 * coefficients.starts[coefficients.rows] * rows.row_bytes());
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

template <class Arithmetic>
void substitute(Block rows, const Coefficients& coefficients, const Arithmetic& arithmetic) {
    using Entry = typename Arithmetic::Entry;
    for_column_strips(rows, coefficients, [&](Index first, Index length) {
        for (Index i = 0; i < coefficients.rows; ++i) {
            const Index own = coefficients.offset + i;
            Entry* target = rows.row<Entry>(own) + first;
            Entry diagonal = 1;
            Terms<Entry> terms;
            for (Index k = coefficients.starts[i]; k < coefficients.starts[i + 1]; ++k) {
                if (coefficients.columns[k] == own) {
                    diagonal = coefficients.values[k];
                    continue;
                }
                terms.add(coefficients.values[k], rows.row<Entry>(coefficients.columns[k]) + first);
                if (terms.count == kMostPanelColumns - 1) {
                    arithmetic.subtract_combination(target, length, terms);
                    terms.count = 0;
                }
            }
            arithmetic.subtract_combination(target, length, terms);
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

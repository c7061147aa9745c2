// The inner loops of reading a coordinate file. Each gives up on anything unusual, and Python's
// general reader then reads the file or says what is wrong with it.
#include <algorithm>
#include <atomic>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "arguments.h"
#include "threads.h"

namespace rowreduce {
namespace {

constexpr Index kPieceBytes = 1 << 17, kBandEntries = 1 << 13, kMostBands = 512;

bool is_digit(char sign) { return unsigned(sign - '0') < 10; }
bool is_blank(char sign) { return sign == ' ' || sign == '\t'; }

// Each `parse` returns where its number ends, or null. The text ends in a line break, which stops
// every scan.
const char* parse(const char* at, const char*, std::int64_t& value) {
    const bool is_negative = *at == '-';
    const char* first = at += is_negative;
    Word size = 0;
    for (; is_digit(*at); ++at) size = 10 * size + Word(*at - '0');
    if (at == first || at - first > 18) return nullptr;
    value = is_negative ? -std::int64_t(size) : std::int64_t(size);
    return at;
}

const char* parse(const char* at, [[maybe_unused]] const char* end, double& value) {
    if (at[0] == '+' && is_digit(at[1])) ++at;
#if defined(__cpp_lib_to_chars)
    const auto [stop, error] = std::from_chars(at, end, value);
    return error == std::errc() && std::isfinite(value) ? stop : nullptr;
#else
    // strtod takes more forms than these, and fewer in a locale with a decimal comma.
    const char* last = at + std::strspn(at, "0123456789+-.eE");
    char* stop = nullptr;
    if (last != at) value = std::strtod(at, &stop);
    return stop == last && std::isfinite(value) ? last : nullptr;
#endif
}

template <class Number>
const char* parse_word(const char* at, const char* end, Number& value) {
    while (is_blank(*at)) ++at;
    at = parse(at, end, value);
    return at && (is_blank(*at) || *at == '\n' || *at == '\r') ? at : nullptr;
}

// Line k of the text holds the indices places[:, k] and then the numbers values[k, :]. Returns the
// number of lines, or -1 if one holds anything else or there is no room for them.
template <class Number>
Index parse_entries(const List<const std::uint8_t>& text, const Output& places,
                    const nb::ndarray<Number, nb::ndim<2>, nb::c_contig, nb::device::cpu>& values) {
    const Block indices = block_of(places, sizeof(std::int64_t));
    const char *begin = reinterpret_cast<const char*>(text.data()), *end = begin + text.size();
    const Index room = values.shape(0), width = values.shape(1);
    require(indices.cells == room, "the shapes do not fit");
    require(begin != end && end[-1] == '\n', "the text must end in a line break");

    std::vector<const char*> cuts{begin};
    while (cuts.back() != end) {
        const char* least = cuts.back() + std::min<Index>(kPieceBytes, end - cuts.back() - 1);
        cuts.push_back(std::find(least, end, '\n') + 1);
    }
    const Index pieces = Index(cuts.size()) - 1;
    const int threads = threads_for(double(text.size()));
    std::vector<Index> firsts(pieces + 1);
    parallel_for(pieces, threads, [&](Index piece, int) {
        // Counters of one byte let the compiler use whole vectors.
        for (const char *at = cuts[piece], *stop; at != cuts[piece + 1]; at = stop) {
            stop = at + std::min<Index>(240, cuts[piece + 1] - at);
            std::uint8_t count = 0;
            for (const char* sign = at; sign != stop; ++sign) count += *sign == '\n';
            firsts[piece + 1] += count;
        }
    });
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    if (firsts.back() > room) return -1;

    std::atomic<bool> is_plain{true};
    parallel_for(pieces, threads, [&](Index piece, int) {
        const char* at = cuts[piece];
        for (Index k = firsts[piece], last = firsts[piece + 1]; k < last; ++k) {
            for (Index j = 0; at && j < indices.rows; ++j)
                at = parse_word(at, end, indices.row<std::int64_t>(j)[k]);
            for (Index j = 0; at && j < width; ++j)
                at = parse_word(at, end, values.data()[k * width + j]);
            while (at && (is_blank(*at) || *at == '\r')) ++at;
            if (!at || *at++ != '\n') return is_plain.store(false);
        }
    });
    return is_plain ? firsts.back() : -1;
}

// Compressed rows from coordinates that count from 1; values are any words. Returns false if a
// coordinate is out of range or repeated. A radix sort: first into bands of rows that fit the
// cache, then each band by row.
bool compress_rows(const Positions& rows, const Positions& columns, const List<const Word>& values,
                   Index width, const List<std::int64_t>& row_starts,
                   const List<std::int64_t>& sorted_columns, const List<Word>& sorted_values) {
    const Index count = rows.size(), height = Index(row_starts.size()) - 1;
    for (const Index size :
         {columns.size(), values.size(), sorted_columns.size(), sorted_values.size()})
        require(size == count, "the shapes do not fit");
    if (height <= 0 || height >> 31 || width >> 31) return false;
    const std::int64_t *row = rows.data(), *column = columns.data();
    const Word* value = values.data();
    std::int64_t *starts = row_starts.data(), *to_key = sorted_columns.data();
    Word* to_value = sorted_values.data();

    int shift = 0;
    while ((height - 1) >> shift > std::min<Index>(count / kBandEntries, kMostBands)) ++shift;
    const Index bands = ((height - 1) >> shift) + 1;
    const int threads = threads_for(10.0 * double(count));
    // next[part · bands + band] counts the entries of a part in a band, then says where they go.
    std::vector<Index> next(threads * bands), edges(bands + 1);
    const auto first_of = [&](Index part) { return count * part / threads; };
    std::atomic<bool> is_sound{true};
    parallel_for(threads, threads, [&](Index part, int) {
        Index* counts = &next[part * bands];
        for (Index k = first_of(part), last = first_of(part + 1); k < last; ++k) {
            if (Word(row[k]) - 1 >= Word(height) || Word(column[k]) - 1 >= Word(width))
                return is_sound.store(false);
            ++counts[(row[k] - 1) >> shift];
        }
    });
    if (!is_sound) return false;
    Index largest = 0;
    for (Index band = 0, total = 0; band < bands; ++band) {
        for (Index part = 0; part < threads; ++part)
            total += std::exchange(next[part * bands + band], total);
        edges[band + 1] = total;
        largest = std::max(largest, total - edges[band]);
    }
    parallel_for(threads, threads, [&](Index part, int) {
        Index* places = &next[part * bands];
        for (Index k = first_of(part), last = first_of(part + 1); k < last; ++k) {
            const Index place = places[(row[k] - 1) >> shift]++;
            to_key[place] = (row[k] - 1) << 32 | (column[k] - 1);
            to_value[place] = value[k];
        }
    });

    struct Entry {
        std::int64_t column;
        Word value;
    };
    const int sorters = int(std::min<Index>(threads, count / std::max<Index>(largest, 1) + 1));
    const std::unique_ptr<Entry[]> room(new Entry[sorters * largest]);
    starts[0] = 0;
    parallel_for(bands, sorters, [&](Index band, int thread) {
        const Index top = band << shift, bottom = std::min(height, (band + 1) << shift);
        const Index first = edges[band], last = edges[band + 1];
        Entry* entries = room.get() + thread * largest;
        std::int64_t* ends = starts + 1;
        std::fill(ends + top, ends + bottom, 0);
        for (Index k = first; k < last; ++k) ++ends[to_key[k] >> 32];
        for (Index i = top, total = first; i < bottom; ++i) total += std::exchange(ends[i], total);
        for (Index k = first; k < last; ++k)
            entries[ends[to_key[k] >> 32]++ - first] = {to_key[k] & 0xFFFFFFFF, to_value[k]};
        const auto is_before = [](const Entry& a, const Entry& b) { return a.column < b.column; };
        for (Index i = top, k = first; i < bottom; ++i) {
            Entry *begin = entries + (k - first), *end = entries + (ends[i] - first);
            if (!std::is_sorted(begin, end, is_before)) std::sort(begin, end, is_before);
            for (const Entry* entry = begin; entry != end; ++entry, ++k) {
                if (entry != begin && entry->column == entry[-1].column) is_sound = false;
                to_key[k] = entry->column;
                to_value[k] = entry->value;
            }
        }
    });
    return is_sound;
}

}  // namespace

void bind_triplets(nb::module_& module) {
    const auto in = nb::arg().noconvert();
    module.def("parse_entries", parse_entries<double>, in, in, in, WithoutGil());
    module.def("parse_entries", parse_entries<std::int64_t>, in, in, in, WithoutGil());
    module.def("compress_rows", compress_rows, in, in, in, nb::arg(), in, in, in, WithoutGil());
}

}  // namespace rowreduce

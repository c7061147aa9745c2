#include "scratch.h"

#include <atomic>
#include <new>

namespace rowreduce {
namespace {

// A few areas are kept between calls, since fresh pages cost more than a small product does.
#ifdef ROWREDUCE_SANITIZE
constexpr Index kMostKeptBytes = 0;  // exact sizes let the sanitizer see an overrun
#else
constexpr Index kMostKeptBytes = Index(16) << 20;
#endif
std::atomic<char*> kept[2];

constexpr std::align_val_t kAligned{Scratch::kAlignment};

void release(char* memory) { operator delete(memory, kAligned); }

Index& size_of(char* memory) { return *reinterpret_cast<Index*>(memory); }

}  // namespace

Scratch::Scratch(Index bytes, Index parts) : part_bytes_(round_up(bytes, kAlignment)) {
    const Index needed = kAlignment + part_bytes_ * parts;
    for (auto& slot : kept) {
        if ((memory_ = slot.exchange(nullptr))) {
            if (size_of(memory_) >= needed) return;
            release(memory_);
            break;
        }
    }
    memory_ = static_cast<char*>(operator new(needed, kAligned));
    size_of(memory_) = needed;
}

Scratch::~Scratch() {
    if (size_of(memory_) <= kMostKeptBytes) {
        for (auto& slot : kept) {
            if (!(memory_ = slot.exchange(memory_))) return;
        }
    }
    release(memory_);
}

}  // namespace rowreduce

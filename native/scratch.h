// Aligned working memory for one kernel call.
#pragma once

#include "block.h"

namespace rowreduce {

// `parts` areas of `bytes` each, uninitialised. Throws std::bad_alloc.
class Scratch {
   public:
    explicit Scratch(Index bytes, Index parts = 1);
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    template <class T>
    T* part(Index index = 0) const {
        return reinterpret_cast<T*>(memory_ + kAlignment + index * part_bytes_);
    }

    static constexpr Index kAlignment = 64;

   private:
    char* memory_;  // its first bytes hold its size
    Index part_bytes_;
};

}  // namespace rowreduce

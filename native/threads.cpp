#include "threads.h"

#ifndef _WIN32
#include <pthread.h>
#endif

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace rowreduce {
namespace {

// Kernel calls follow each other closely, and waking a sleeping thread costs more than this wait.
constexpr std::chrono::microseconds kWaitAwake{500};

struct Loop {
    Index tasks;
    int threads;
    void (*run)(const void*, Index, int);
    const void* context;
    std::atomic<Index> next{0};

    void work(int thread) {
        for (Index task; (task = next.fetch_add(1)) < tasks;) run(context, task, thread);
    }
};

class Pool {
   public:
    // False if the pool is serving another caller.
    bool try_run(Loop& loop) {
        std::unique_lock turn(turn_, std::try_to_lock);
        if (!turn) return false;
        hire(loop.threads - 1);
        offer(&loop);
        loop.work(0);
        loop_.store(nullptr);
        while (visitors_.load() != 0) std::this_thread::yield();
        return true;
    }

   private:
    void hire(int wanted) {
        try {
            for (; workers_ < wanted; ++workers_)
                std::thread(&Pool::serve, this, workers_ + 1).detach();
        } catch (const std::exception&) {
            // The system has no more threads to give; the ones we have share the tasks.
        }
    }

    void offer(Loop* loop) {
        loop_.store(loop);
        offers_.fetch_add(1);
        if (sleepers_.load() != 0) {
            std::lock_guard lock(sleep_);
            wake_.notify_all();
        }
    }

    void serve(int thread) {
        for (Word seen = 0;;) {
            wait_for_offer_after(seen);
            seen = offers_.load();
            // Counted before looking, so that the loop outlives whoever has seen it.
            visitors_.fetch_add(1);
            if (Loop* loop = loop_.load(); loop && thread < loop->threads) loop->work(thread);
            visitors_.fetch_sub(1);
        }
    }

    void wait_for_offer_after(Word seen) {
        const auto deadline = std::chrono::steady_clock::now() + kWaitAwake;
        while (std::chrono::steady_clock::now() < deadline) {
            if (offers_.load() != seen) return;
            std::this_thread::yield();
        }
        std::unique_lock lock(sleep_);
        sleepers_.fetch_add(1);
        wake_.wait(lock, [&] { return offers_.load() != seen; });
        sleepers_.fetch_sub(1);
    }

    std::mutex turn_, sleep_;
    std::condition_variable wake_;
    std::atomic<Loop*> loop_{nullptr};
    std::atomic<Word> offers_{0};
    std::atomic<int> visitors_{0}, sleepers_{0};
    int workers_ = 0;
};

// Pools are never destroyed: workers may be waiting on one at exit, and after a fork its
// threads are gone and its locks may be held, so the child starts a new one.
Pool* pool = [] {
#ifndef _WIN32
    pthread_atfork(nullptr, nullptr, [] { pool = new Pool; });
#endif
    return new Pool;
}();

std::atomic<int> configured_threads{1};

}  // namespace

void set_thread_count(int count) { configured_threads = std::max(count, 1); }

int thread_count() { return configured_threads; }

void run_tasks(Index tasks, int threads, void (*run)(const void*, Index, int),
               const void* context) {
    Loop loop{tasks, int(std::min<Index>(threads, tasks)), run, context};
    if (loop.threads <= 1 || !pool->try_run(loop)) loop.work(0);
}

}  // namespace rowreduce

// A pool that shares the tasks of one loop among threads.
#pragma once

#include "block.h"

namespace rowreduce {

void set_thread_count(int count);
int thread_count();

void run_tasks(Index tasks, int threads, void (*run)(const void*, Index, int), const void* context);

// Calls task(index, thread) for every index below `tasks`, with thread < `threads`.
// Tasks must not throw, so whatever they need is allocated first.
template <class Task>
void parallel_for(Index tasks, int threads, const Task& task) {
    const auto run = [](const void* context, Index index, int thread) {
        (*static_cast<const Task*>(context))(index, thread);
    };
    run_tasks(tasks, threads, run, &task);
}

// As many threads as work of about this many processor cycles can keep busy.
inline int threads_for(double cycles) {
    const double useful = cycles / 20000;
    const int available = thread_count();
    return useful >= available ? available : useful < 1 ? 1 : int(useful);
}

}  // namespace rowreduce

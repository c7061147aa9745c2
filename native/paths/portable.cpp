// Any processor: the compiler maps 16-byte vectors to SSE2 or NEON.
#include "prelude.h"

#define PATH portable
#define VECTOR_BYTES 16
#include "kernels/all.h"

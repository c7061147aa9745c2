cmake_minimum_required(VERSION 3.18...3.31)
project(rowreduce LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

option(ROWREDUCE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(ROWREDUCE_EMULATE_GFNI "Run the GFNI path on any AVX-512 processor, slowly, for tests" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module NumPy)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cpp native/paths/*.cpp native/small/*.cpp)
nanobind_add_module(_native NOMINSIZE ${sources})
target_include_directories(_native PRIVATE native)
target_link_libraries(_native PRIVATE Threads::Threads Python::NumPy)
# Products of doubles here are exact, so fusing them with sums changes no result.
target_compile_options(_native PRIVATE -Wall -Wextra -ffp-contract=fast -fno-trapping-math)

if(ROWREDUCE_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "")  # optimising nanobind takes longer than it saves
  target_compile_options(_native PRIVATE -Og -g1 -fsanitize=address,undefined,float-cast-overflow
                                         -fno-sanitize-recover=all)
  target_link_options(_native PRIVATE -fsanitize=address,undefined)
  target_compile_definitions(_native PRIVATE ROWREDUCE_SANITIZE)
endif()
if(ROWREDUCE_EMULATE_GFNI)
  target_compile_definitions(_native PRIVATE ROWREDUCE_EMULATE_GFNI)
endif()

install(TARGETS _native LIBRARY DESTINATION rowreduce)

cmake_minimum_required(VERSION 3.18...3.31)

option(ROWREDUCE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(ROWREDUCE_EMULATE_GFNI "Run the GFNI path on any AVX-512 processor, slowly, for tests" OFF)
set(ROWREDUCE_ZIG_TARGET "" CACHE STRING "Compile for this target with the ziglang package")

if(ROWREDUCE_ZIG_TARGET)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import ziglang; print(ziglang.__path__[0])"
                  OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_program(zig zig PATHS "${folder}" NO_DEFAULT_PATH REQUIRED)
  set(CMAKE_CXX_COMPILER "${zig}" c++ -target ${ROWREDUCE_ZIG_TARGET})
  set(CMAKE_CXX_ARCHIVE_CREATE "\"${zig}\" ar qcs <TARGET> <OBJECTS>")
  set(CMAKE_CXX_ARCHIVE_FINISH "")
endif()
if(NOT CMAKE_OSX_DEPLOYMENT_TARGET AND NOT DEFINED ENV{MACOSX_DEPLOYMENT_TARGET})
  set(CMAKE_OSX_DEPLOYMENT_TARGET 11.0 CACHE STRING "The oldest macOS to run on" FORCE)
endif()

project(rowreduce LANGUAGES CXX)
if(MSVC OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8)
  message(FATAL_ERROR "rowreduce's kernels need GCC or Clang, and a 64-bit system")
endif()

# The build backend empties the top folder's objects whenever pip makes a new environment.
add_subdirectory(native)

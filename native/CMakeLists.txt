set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)

# pip installs the build requirements in a new folder each time, which would make every object out
# of date. Copies keep their place, and change only when their content does.
function(mirror package part)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import ${package} as p; print(p.__path__[0])"
                  OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE)
  file(TO_CMAKE_PATH "${folder}/${part}" folder)
  file(GLOB_RECURSE files RELATIVE "${folder}" "${folder}/*")
  foreach(file IN LISTS files)
    configure_file("${folder}/${file}" "${package}/${file}" COPYONLY)
  endforeach()
endfunction()
mirror(nanobind .)
mirror(numpy _core/include)
find_package(nanobind CONFIG REQUIRED PATHS "${CMAKE_CURRENT_BINARY_DIR}/nanobind/cmake"
             NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)

file(GLOB paths CONFIGURE_DEPENDS paths/*.cpp)
file(GLOB others CONFIGURE_DEPENDS *.cpp small/*.cpp)
nanobind_add_module(_native NOMINSIZE ${paths} ${others})
target_include_directories(_native PRIVATE .)
target_include_directories(_native SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/numpy")
target_link_libraries(_native PRIVATE Threads::Threads)
# Products of doubles here are exact, so fusing them with sums changes no result.
target_compile_options(_native PRIVATE -Wall -Wextra -ffp-contract=fast -fno-trapping-math)

# -O3 takes GCC far longer, and of what it adds only vectorising and unrolling help these loops.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT ROWREDUCE_SANITIZE)
  target_compile_options(nanobind-static PRIVATE -O2)
  target_compile_options(_native PRIVATE -O2 -ftree-vectorize -fvect-cost-model=dynamic -fpeel-loops)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)  # where only processors without AVX2 take this path
    set_source_files_properties(paths/portable.cpp PROPERTIES COMPILE_OPTIONS "-O1;-fno-peel-loops")
  endif()
endif()

# Most of a binding's compile time goes into nanobind's headers, so they are read once.
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(${paths} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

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

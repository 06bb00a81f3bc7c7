file(GLOB sources CONFIGURE_DEPENDS
    arithmetic/*.cc modulator/*.cc precoder/*.cc smoother/*.cc stream/*.cc symbols/*.cc)
add_library(kernels STATIC ${sources})
target_include_directories(kernels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
pkg_check_modules(VOLK REQUIRED IMPORTED_TARGET GLOBAL volk) # for GNU Radio's FFT class
target_link_libraries(kernels PUBLIC PkgConfig::FFTW PkgConfig::GNURADIO PkgConfig::VOLK)
# A complex product need not rescue infinities, which would take a call for each.
target_compile_options(kernels PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
# Sums may be reordered, so that they vectorise. NaNs and infinities keep their meaning. The
# functions that return whole registers are always inlined, so their ABI does not matter.
set_source_files_properties(arithmetic/matrix.cc symbols/piece_filter.cc arithmetic/vectors.cc
    PROPERTIES COMPILE_OPTIONS
    "-O3;-Wno-psabi;-fopenmp-simd;-fassociative-math;-fno-signed-zeros;-fno-trapping-math;$<$<CXX_COMPILER_ID:GNU>:-fno-tree-loop-distribute-patterns>")

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
    __attribute__((target_clones("avx512f", "fma", "default"))) int f() { return 0; }
    int main() { return f(); }]] HAVE_MULTIVERSIONING)
if(HAVE_MULTIVERSIONING)
    target_compile_definitions(kernels PUBLIC SMOOTHOFDM_MULTIVERSION)
endif()

# What divides a block's input into bursts. Of GNU Radio it knows only the tags.
file(GLOB sources CONFIGURE_DEPENDS framer/*.cc)
add_library(framer STATIC ${sources})
target_link_libraries(framer PUBLIC kernels)

# The streams that see samples alone, and no symbols.
file(GLOB sources CONFIGURE_DEPENDS conditioner/*.cc predistorter/*.cc resampler/*.cc watch/*.cc)
add_library(filters STATIC ${sources})
target_link_libraries(filters PUBLIC kernels)
# Nothing here reads errno or multiplies complex infinities. NaNs keep their meaning. Loops over
# one cell stay loops: memset and memcpy take longer to start than those take to run. Vectors are
# passed only to inlined functions, so their calling convention does not matter.
target_compile_options(filters PRIVATE -O3 -fopenmp-simd -fno-math-errno -fno-trapping-math
    -Wno-psabi
    "$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range;-fno-tree-loop-distribute-patterns>")

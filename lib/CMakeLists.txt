add_library(kernels STATIC
    arithmetic/inverse_fft.cc
    arithmetic/matrix.cc
    arithmetic/vectors.cc
    modulator/modulator.cc
    precoder/carrier_kernel.cc
    precoder/nc_precoder.cc
    precoder/nc_receiver.cc
    smoother/finder.cc
    smoother/repeats.cc
    smoother/search.cc
    smoother/smoother.cc
    symbols/joiner.cc
    symbols/layout.cc
    symbols/outlet.cc
    symbols/piece_filter.cc
    symbols/transition.cc
    symbols/excerpts.cc)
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
    target_compile_definitions(kernels PRIVATE SMOOTHOFDM_MULTIVERSION)
endif()

add_library(kernels STATIC
    carrier_kernel.cc
    inverse_fft.cc
    joiner.cc
    kernel.cc
    layout.cc
    matrix.cc
    modulator.cc
    nc_precoder.cc
    nc_receiver.cc
    prefix_check.cc
    smoother.cc
    transition.cc
    vectors.cc)
target_include_directories(kernels PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(kernels PUBLIC PkgConfig::FFTW PkgConfig::GNURADIO)
# Sums may be reordered, so that they vectorise. NaNs and infinities keep their meaning.
set_source_files_properties(matrix.cc vectors.cc PROPERTIES COMPILE_OPTIONS
    "-O3;-fopenmp-simd;-fassociative-math;-fno-signed-zeros;-fno-trapping-math")

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
    __attribute__((target_clones("avx512f", "fma", "default"))) int f() { return 0; }
    int main() { return f(); }]] HAVE_MULTIVERSIONING)
if(HAVE_MULTIVERSIONING)
    target_compile_definitions(kernels PRIVATE SMOOTHOFDM_MULTIVERSION)
endif()

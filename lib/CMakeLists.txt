add_library(kernels STATIC
    carrier_kernel.cc
    inverse_fft.cc
    joiner.cc
    kernel.cc
    layout.cc
    modulator.cc
    nc_precoder.cc
    nc_receiver.cc
    prefix_check.cc
    smoother.cc
    transition.cc
    vectors.cc)
target_include_directories(kernels PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(kernels PUBLIC PkgConfig::FFTW PkgConfig::GNURADIO)
target_compile_options(kernels PRIVATE -fopenmp-simd)

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
    __attribute__((target_clones("avx512f", "fma", "default"))) int f() { return 0; }
    int main() { return f(); }]] HAVE_MULTIVERSIONING)
if(HAVE_MULTIVERSIONING)
    target_compile_definitions(kernels PRIVATE SMOOTHOFDM_MULTIVERSION)
endif()

add_library(conditioner STATIC
    conditioner.cc
    envelope.cc
    fader.cc
    intake.cc
    level_meter.cc
    peak_canceller.cc
    pulse.cc
    rounder.cc)
target_link_libraries(conditioner PUBLIC kernels)
# Nothing here reads errno or multiplies complex infinities. NaNs keep their meaning. Loops over
# one cell stay loops: memset and memcpy take longer to start than those take to run. Vectors are
# passed only to inlined functions, so their calling convention does not matter.
target_compile_options(conditioner PRIVATE -O3 -fopenmp-simd -fno-math-errno -fno-trapping-math
    -Wno-psabi
    "$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range;-fno-tree-loop-distribute-patterns>")
if(HAVE_MULTIVERSIONING)
    target_compile_definitions(conditioner PRIVATE SMOOTHOFDM_MULTIVERSION)
endif()

# Only the files of the kernels may use an instruction set; shape.c asks the processor before it calls them.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set_source_files_properties(collide/kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mbmi")
  set_source_files_properties(collide/kernels/avx512.c PROPERTIES
    COMPILE_OPTIONS "-mavx512f;-mavx512vl;-mavx512dq;-mavx512bw;-mbmi;-mprefer-vector-width=256")
  # GCC aligns the stack to only 16 bytes on Windows, but spills AVX registers as if it had 32.
  if(MINGW AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
    set_property(SOURCE collide/kernels/avx2.c collide/kernels/avx512.c APPEND PROPERTY
      COMPILE_OPTIONS -Wa,-muse-unaligned-vector-move)
  endif()
endif()

# Only the files of the kernels may use an instruction set; shape.c asks the processor before it calls them.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set_source_files_properties(collide/kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mbmi")
endif()

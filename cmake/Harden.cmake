# For the folders added after this, which read what comes from the network. The solver's kernel,
# added before, keeps its speed.
add_compile_options(-fstack-protector-strong)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_link_options(LINKER:-z,relro,-z,now)
endif()

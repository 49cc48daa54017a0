# cweno_embed(<target> <table> BASE <folder> FILES <file>...) compiles files into a target as
#   const embedded_file <table>[];
# (see api/embedded.h), sorted by name. A name is the path below BASE, or the bare file name for a
# file outside it. This file also runs as the script that writes the table.
if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(cweno_embed target table)
    cmake_parse_arguments(PARSE_ARGV 2 arg "" "BASE" "FILES")
    set(output ${CMAKE_CURRENT_BINARY_DIR}/${table}.c)
    list(SORT arg_FILES)
    list(JOIN arg_FILES "|" files)
    add_custom_command(
      OUTPUT ${output}
      COMMAND ${CMAKE_COMMAND} -DTABLE=${table} -DBASE=${arg_BASE} -DFILES=${files}
              -DOUTPUT=${output} -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
      DEPENDS ${arg_FILES} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
      VERBATIM)
    target_sources(${target} PRIVATE ${output})
  endfunction()
  return()
endif()

string(REPLACE "|" ";" files "${FILES}")
set(arrays "")
set(entries "")
set(index 0)
foreach(path IN LISTS files)
  file(RELATIVE_PATH name "${BASE}" "${path}")
  if(name MATCHES "^\\.\\./")
    get_filename_component(name "${path}" NAME)
  endif()
  file(READ "${path}" hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  string(APPEND arrays "static const unsigned char file${index}[] = {${bytes}0};\n")
  string(APPEND entries "    {\"${name}\", (const char *)file${index}, sizeof file${index} - 1},\n")
  math(EXPR index "${index} + 1")
endforeach()
file(WRITE "${OUTPUT}" "#include \"api/embedded.h\"\n${arrays}"
                       "const embedded_file ${TABLE}[] = {\n${entries}    {0}};\n")

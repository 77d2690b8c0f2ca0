option(PATHKEEPER_FUZZERS "Build the fuzzers; needs Clang, and the flags that run.sh gives" OFF)

# pathkeeper_fuzzer(PARSER SOURCE LIBRARY)
function(pathkeeper_fuzzer parser source library)
  if(PATHKEEPER_FUZZERS)
    add_executable(fuzz_${parser} ${source})
    target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
  else()
    # Only so that the linter knows how to compile it.
    add_library(fuzz_${parser} OBJECT EXCLUDE_FROM_ALL ${source})
  endif()
  target_compile_definitions(fuzz_${parser} PRIVATE PATHKEEPER_PARSER="${parser}")
  target_link_libraries(fuzz_${parser} PRIVATE ${library})
  pathkeeper_warnings(fuzz_${parser})
endfunction()

pathkeeper_fuzzer(batch fuzz_batch.cc pathkeeper::proto_live)
# "any" leaves the format to be detected.
pathkeeper_fuzzer(any fuzz_parser.cc pathkeeper::formats)
if(PATHKEEPER_FUZZERS)
  # Each folder of seeds is named after a parser.
  file(GLOB parsers RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/seeds seeds/*)
  list(REMOVE_ITEM parsers batch)
  foreach(parser IN LISTS parsers)
    pathkeeper_fuzzer(${parser} fuzz_parser.cc pathkeeper::formats)
  endforeach()
endif()

option(PATHKEEPER_FUZZERS "Build the fuzzers; needs Clang, and the flags that run.sh gives" OFF)

if(PATHKEEPER_FUZZERS)
  # Each folder of seeds is named after a parser. "any" leaves the format to be detected.
  file(GLOB parsers RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/seeds seeds/*)
  foreach(parser IN LISTS parsers ITEMS any)
    add_executable(fuzz_${parser} fuzz_parser.cc)
    target_compile_definitions(fuzz_${parser} PRIVATE PATHKEEPER_PARSER="${parser}")
    target_link_libraries(fuzz_${parser} PRIVATE pathkeeper::formats)
    target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
  endforeach()
else()
  # Only so that the linter knows how to compile it.
  add_library(fuzz_parser OBJECT EXCLUDE_FROM_ALL fuzz_parser.cc)
  target_compile_definitions(fuzz_parser PRIVATE PATHKEEPER_PARSER="any")
  target_link_libraries(fuzz_parser PRIVATE pathkeeper::formats)
  pathkeeper_warnings(fuzz_parser)
endif()

# Debian's Python packages are for Debian's interpreter, whichever is first on the PATH.
set(PATHKEEPER_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that runs the end-to-end tests")
set(PATHKEEPER_SUITE_SECONDS 600 CACHE STRING "The time that one file of those tests may take")

file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(suite IN LISTS suites)
  cmake_path(GET suite STEM name)
  string(REGEX REPLACE "^test_" "e2e." name ${name})
  add_test(NAME ${name}
           COMMAND ${PATHKEEPER_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${suite}
                   --programs=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${PATHKEEPER_SUITE_SECONDS})
endforeach()

# How a folder becomes a target.

# Marks every target of this project, and none of a project that embeds it. See core/compat.
define_property(TARGET PROPERTY PATHKEEPER_OWN_TARGET
                INITIALIZE_FROM_VARIABLE PATHKEEPER_OWN_TARGET)
set(PATHKEEPER_OWN_TARGET ON)

function(pathkeeper_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wshadow)
  # Option structs are filled with designated initialisers that leave the defaults out.
  target_compile_options(${target} PRIVATE -Wno-missing-field-initializers)
  # GCC 12 reports overlapping copies inside std::string that cannot happen (GCC bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  # A unity build includes the sources, which GCC then takes for headers.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  if(PATHKEEPER_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# Installs the library pathkeeper_NAME, for find_package to offer as pathkeeper::NAME.
function(pathkeeper_install_library name)
  if(NOT PATHKEEPER_INSTALL)
    return()
  endif()
  set_target_properties(pathkeeper_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS pathkeeper_${name} EXPORT pathkeeper ARCHIVE COMPONENT libraries
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endfunction()

# Installs headers so that they are included as "pathkeeper/FOLDER/<file>".
function(pathkeeper_install_headers folder)
  if(PATHKEEPER_INSTALL)
    install(FILES ${ARGN} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/pathkeeper/${folder}
            COMPONENT libraries)
  endif()
endfunction()

# Sets VARIABLE to the files that match PATTERN in the current folder and below it, except in
# folders that have a CMakeLists.txt of their own.
function(pathkeeper_own_files variable pattern)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${pattern})
  file(GLOB_RECURSE lists CMakeLists.txt)
  list(REMOVE_ITEM lists ${CMAKE_CURRENT_SOURCE_DIR}/CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    file(GLOB_RECURSE theirs ${folder}/${pattern})
    list(REMOVE_ITEM files ${theirs} "")
  endforeach()
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

# pathkeeper_library(NAME [EXCLUDE regex] [PUBLIC targets...] [PRIVATE targets...])
#
# Builds the .cc files of the current folder as pathkeeper::NAME. Its headers are included as
# "pathkeeper/<folder>/<file>.h" through a link that only the target's dependents can see, so an
# include that points against the layering does not compile. It is installed, unless it is a
# part of one of the programs or of the tests.
function(pathkeeper_library name)
  cmake_parse_arguments(ARG "" "EXCLUDE" "PUBLIC;PRIVATE" ${ARGN})
  pathkeeper_own_files(sources *.cc)
  if(ARG_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX "${ARG_EXCLUDE}")
  endif()

  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(include_root ${PROJECT_BINARY_DIR}/include/${name})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${include_root}/pathkeeper/${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/pathkeeper/${folder} SYMBOLIC)

  pathkeeper_own_files(headers *.h)
  add_library(pathkeeper_${name} STATIC ${sources} ${headers})
  add_library(pathkeeper::${name} ALIAS pathkeeper_${name})
  set_target_properties(pathkeeper_${name} PROPERTIES LINKER_LANGUAGE CXX)
  target_include_directories(pathkeeper_${name} PUBLIC $<BUILD_INTERFACE:${include_root}>)
  target_compile_features(pathkeeper_${name} PUBLIC cxx_std_20)
  target_link_libraries(pathkeeper_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  pathkeeper_warnings(pathkeeper_${name})
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT PATHKEEPER_INSTALL)
    # A project that embeds this one compiles only the libraries that it links.
    set_target_properties(pathkeeper_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()

  if(NOT folder MATCHES "^(server|proto/live|client/command|tests)(/|$)")
    set_property(GLOBAL APPEND PROPERTY PATHKEEPER_USER_LIBRARIES pathkeeper_${name})
    pathkeeper_install_library(${name})
    foreach(header IN LISTS headers)
      file(RELATIVE_PATH place ${PROJECT_SOURCE_DIR} ${header})
      cmake_path(GET place PARENT_PATH place)
      pathkeeper_install_headers(${place} ${header})
    endforeach()
  endif()
endfunction()

# pathkeeper_test(NAME targets...)
#
# Builds the .cc files of the current folder as the GoogleTest program NAME_test.
function(pathkeeper_test name)
  pathkeeper_own_files(sources *.cc)
  add_executable(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE pathkeeper::testing GTest::gmock_main ${ARGN})
  target_include_directories(${name}_test PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  # Optimising GoogleTest's macros takes longer than running them.
  target_compile_options(${name}_test PRIVATE -O0)
  pathkeeper_warnings(${name}_test)
  gtest_discover_tests(${name}_test NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST
                       PROPERTIES TIMEOUT 300)
endfunction()

# pathkeeper_add_folders([EXCEPT folders...])
#
# Adds every folder below the current one that has a CMakeLists.txt.
function(pathkeeper_add_folders)
  cmake_parse_arguments(ARG "" "" "EXCEPT" ${ARGN})
  file(GLOB lists CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    if(NOT folder IN_LIST ARG_EXCEPT)
      add_subdirectory(${folder})
    endif()
  endforeach()
endfunction()

# pathkeeper_messages(NAME FOLDER PROTO PREFIX targets...)
#
# Builds the messages of FOLDER/PROTO, which no user sees, as pathkeeper_NAME. Their header is
# included as PREFIX followed by PROTO's stem and ".pb.h".
function(pathkeeper_messages name folder proto prefix)
  set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
  string(REPLACE ".proto" "" stem ${generated}/${prefix}${proto})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  file(MAKE_DIRECTORY ${generated}/${prefix})
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND protobuf::protoc -I . --cpp_out=${generated}/${prefix} ${proto}
    WORKING_DIRECTORY ${folder}
    DEPENDS ${folder}/${proto})
  add_custom_target(pathkeeper_generated_${name} DEPENDS ${outputs})
  add_dependencies(pathkeeper_generated pathkeeper_generated_${name})

  add_library(pathkeeper_${name} STATIC ${outputs})
  add_dependencies(pathkeeper_${name} pathkeeper_generated)
  target_include_directories(pathkeeper_${name} SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
  target_link_libraries(pathkeeper_${name} PUBLIC ${ARGN})
endfunction()

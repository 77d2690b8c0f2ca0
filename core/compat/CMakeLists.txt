# Gives other projects the headers and targets of release 0.1 as they were. This project's own
# targets see none of it. The top CMakeLists.txt adds this folder after the libraries.

set(table ${CMAKE_CURRENT_SOURCE_DIR}/headers.txt)
set(include_root ${CMAKE_CURRENT_BINARY_DIR}/include)
# True where the target that is being compiled or linked belongs to another project.
set(outside "$<NOT:$<BOOL:$<TARGET_PROPERTY:PATHKEEPER_OWN_TARGET>>>")

# Sets VARIABLE to the guarded lines that include the given headers on behalf of HEADER.
function(pathkeeper_forwarding_text variable header)
  string(MAKE_C_IDENTIFIER "PATHKEEPER_RELEASED_${header}_" guard)
  string(TOUPPER ${guard} guard)
  set(text "// Generated, so that this header gives all that it gave in release 0.1.\n")
  string(APPEND text "#ifndef ${guard}\n#define ${guard}\n")
  list(TRANSFORM ARGN REPLACE "^([^<].*)" "\"pathkeeper/\\1\"")
  foreach(name IN LISTS ARGN)
    string(APPEND text "#include ${name}\n")
  endforeach()
  set(${variable} "${text}#endif  // ${guard}\n" PARENT_SCOPE)
endfunction()

# Writes HEADER below include_root for a project that embeds this one, and installs it.
function(pathkeeper_released_header header)
  set(others ${ARGN})
  list(REMOVE_ITEM others ${header})
  pathkeeper_forwarding_text(text ${header} ${others})
  set(generated ${include_root}/pathkeeper/${header})
  cmake_path(GET header PARENT_PATH folder)

  if(NOT header IN_LIST ARGN)
    file(CONFIGURE OUTPUT ${generated} CONTENT "${text}")
    pathkeeper_install_headers(${folder} ${generated})
    return()
  endif()

  # The header has kept its path, so the generated lines go after its own.
  set(source ${PROJECT_SOURCE_DIR}/${header})
  file(CONFIGURE OUTPUT ${generated} CONTENT "#include \"@source@\"\n\n${text}" @ONLY)
  if(PATHKEEPER_INSTALL)
    cmake_path(APPEND CMAKE_INSTALL_INCLUDEDIR pathkeeper ${header} OUTPUT_VARIABLE installed)
    if(NOT IS_ABSOLUTE ${installed})
      set(installed "\${CMAKE_INSTALL_PREFIX}/${installed}")
    endif()
    install(CODE "file(READ [[${source}]] own)
                  file(WRITE \"\$ENV{DESTDIR}${installed}\" \"\${own}\\n\" [[${text}]])"
            COMPONENT libraries)
  endif()
endfunction()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
file(READ ${table} rows)
string(REGEX REPLACE "#[^\n]*" "" rows "${rows}")
string(REGEX REPLACE "\n +" " " rows "${rows}")
string(REGEX MATCHALL "[^\n]+" rows "${rows}")
foreach(row IN LISTS rows)
  string(REGEX MATCHALL "[^ :|]+" words "${row}")
  pathkeeper_released_header(${words})
endforeach()

# Old names and signatures, which the generated headers include.
file(GLOB headers CONFIGURE_DEPENDS *.h)
pathkeeper_install_headers(core/compat ${headers})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/pathkeeper/core/compat SYMBOLIC)

# The generated headers come first, so that they are found in place of those with the same path.
get_property(libraries GLOBAL PROPERTY PATHKEEPER_USER_LIBRARIES)
foreach(library IN LISTS libraries)
  target_include_directories(${library} BEFORE INTERFACE
                             "$<BUILD_INTERFACE:$<${outside}:${include_root}>>")
endforeach()

# Makes the released target NAME also give the libraries into which some of its code has moved.
function(pathkeeper_released_target name)
  foreach(heir IN LISTS ARGN)
    set_property(TARGET pathkeeper_${name} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
                 "$<BUILD_INTERFACE:$<${outside}:pathkeeper_${heir}>>"
                 "$<INSTALL_INTERFACE:pathkeeper::${heir}>")
  endforeach()
endfunction()

pathkeeper_released_target(graph model)
pathkeeper_released_target(formats draw generate)

# The guard on the release compiles these headers. This target only tells the linter how to.
if(PATHKEEPER_TESTS)
  add_library(pathkeeper_compat OBJECT EXCLUDE_FROM_ALL lint.cc)
  target_link_libraries(pathkeeper_compat PRIVATE pathkeeper::live pathkeeper::client)
  set_target_properties(pathkeeper_compat PROPERTIES PATHKEEPER_OWN_TARGET OFF)
  pathkeeper_warnings(pathkeeper_compat)
endif()

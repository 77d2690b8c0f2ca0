# tests/e2e/test_package.py builds these outside the checkout. The targets are only so that the
# linter knows how to compile them.
foreach(program IN ITEMS embedded remote)
  add_library(package_${program} OBJECT EXCLUDE_FROM_ALL ${program}.cc)
  target_link_libraries(package_${program} PRIVATE pathkeeper::client pathkeeper::live)
  pathkeeper_warnings(package_${program})
endforeach()

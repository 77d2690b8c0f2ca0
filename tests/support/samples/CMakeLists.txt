find_package(ZLIB REQUIRED)

pathkeeper_library(samples PUBLIC pathkeeper::formats pathkeeper::testing PRIVATE ZLIB::ZLIB)
target_compile_options(pathkeeper_samples PRIVATE -O0)

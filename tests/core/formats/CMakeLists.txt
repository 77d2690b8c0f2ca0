find_package(ZLIB REQUIRED)
find_package(pugixml CONFIG REQUIRED)

pathkeeper_test(formats pathkeeper::formats ZLIB::ZLIB pugixml::pugixml)

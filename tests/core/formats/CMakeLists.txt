find_package(pugixml CONFIG REQUIRED)

pathkeeper_test(formats pathkeeper::samples pugixml::pugixml)

find_package(pugixml CONFIG REQUIRED)

pathkeeper_test(draw pathkeeper::draw pathkeeper::generate pathkeeper::samples pugixml::pugixml)

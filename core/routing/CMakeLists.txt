pathkeeper_library(routing PUBLIC pathkeeper::ranking)

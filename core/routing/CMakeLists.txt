pathkeeper_library(routing PUBLIC pathkeeper::ranking pathkeeper::dynamic)

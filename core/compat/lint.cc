// Shows the headers of this folder to clang-tidy, which starts from source files.

#include "pathkeeper/core/compat/forest.h"
#include "pathkeeper/core/compat/hops_to_root.h"
#include "pathkeeper/core/compat/matrix_search.h"
#include "pathkeeper/core/compat/path_search.h"
#include "pathkeeper/core/compat/protection_queries.h"
#include "pathkeeper/core/compat/tree_query.h"

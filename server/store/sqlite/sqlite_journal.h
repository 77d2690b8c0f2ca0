#ifndef PATHKEEPER_SERVER_STORE_SQLITE_SQLITE_JOURNAL_H_
#define PATHKEEPER_SERVER_STORE_SQLITE_SQLITE_JOURNAL_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/journal.h"

namespace pathkeeper {

// Opens the journal in `directory`, or makes one there. It refuses a store that is newer or that
// another server holds at once, and finds most damage only as it is read: List checks its
// structure, and each record is checked as it comes.
absl::StatusOr<std::unique_ptr<Journal>> OpenSqliteJournal(const std::string& directory,
                                                           JournalObserver observer = {});

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_SQLITE_SQLITE_JOURNAL_H_

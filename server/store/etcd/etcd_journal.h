#ifndef PATHKEEPER_SERVER_STORE_ETCD_ETCD_JOURNAL_H_
#define PATHKEEPER_SERVER_STORE_ETCD_ETCD_JOURNAL_H_

#include <memory>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/etcd/etcd_options.h"
#include "pathkeeper/server/store/shared_journal.h"

namespace pathkeeper {
namespace etcd {
class Transport;
}  // namespace etcd

// A journal in an etcd cluster, which orders the writes of all its servers. layout.h has its keys.
// It connects on first use, so an error here is about the options.
absl::StatusOr<std::unique_ptr<SharedJournal>> OpenEtcdJournal(const EtcdOptions& options,
                                                               JournalObserver observer = {});

// Likewise, but reaches the cluster through `transport`.
std::unique_ptr<SharedJournal> NewEtcdJournal(const EtcdOptions& options,
                                              std::unique_ptr<etcd::Transport> transport,
                                              JournalObserver observer = {});

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_ETCD_ETCD_JOURNAL_H_

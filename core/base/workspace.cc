#include "pathkeeper/core/base/workspace.h"

#include <vector>

namespace pathkeeper {
namespace {

struct WorkspacesOfThread {
  ~WorkspacesOfThread() { DropAll(); }

  void DropAll() {
    for (void (*drop)() : drops) drop();
    drops.clear();
  }

  std::vector<void (*)()> drops;
};

thread_local WorkspacesOfThread workspaces_of_thread;

}  // namespace

void workspace_internal::CallOnDrop(void (*drop)()) { workspaces_of_thread.drops.push_back(drop); }

void DropThreadWorkspaces() { workspaces_of_thread.DropAll(); }

}  // namespace pathkeeper

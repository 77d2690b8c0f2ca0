#ifndef PATHKEEPER_CORE_BASE_WORKSPACE_H_
#define PATHKEEPER_CORE_BASE_WORKSPACE_H_

// Scratch memory that an algorithm keeps between its runs on one thread, so that a run neither
// allocates nor clears an array for the whole graph.

#include <utility>

namespace pathkeeper {
namespace workspace_internal {

template <typename T, typename Tag>
inline constinit thread_local T* instance = nullptr;

// Has `drop` called once, by DropThreadWorkspaces or when the calling thread ends.
void CallOnDrop(void (*drop)());

template <typename T, typename Tag>
[[gnu::noinline]] void Create() {
  CallOnDrop([] { delete std::exchange(instance<T, Tag>, nullptr); });
  instance<T, Tag> = new T();
}

}  // namespace workspace_internal

// The calling thread's T, which is value-initialised on first use. Uses that share a type keep
// apart by their `Tag`, which may be an incomplete type. The reference is valid until the thread
// calls DropThreadWorkspaces.
template <typename T, typename Tag = T>
T& ThreadWorkspace() {
  if (workspace_internal::instance<T, Tag> == nullptr) [[unlikely]]
    workspace_internal::Create<T, Tag>();
  return *workspace_internal::instance<T, Tag>;
}

// Destroys all of the calling thread's workspaces. That frees their memory, and forgets any state
// that an exception left half written. No algorithm may be running on this thread.
void DropThreadWorkspaces();

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_WORKSPACE_H_

#ifndef PATHKEEPER_CORE_BASE_ALLOCATOR_H_
#define PATHKEEPER_CORE_BASE_ALLOCATOR_H_

// Settings of the whole process, and so for a program to choose. They do nothing without glibc.

namespace pathkeeper {

// Has the allocator keep some freed memory at hand. By default it returns one query's or round's to
// the system, and takes a page fault for every page of the next one's.
void KeepSomeFreeMemory();

// Returns to the system what it can of that.
void ReleaseFreeMemory();

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_ALLOCATOR_H_

#ifndef PATHKEEPER_PROTO_LOCK_CHECKER_H_
#define PATHKEEPER_PROTO_LOCK_CHECKER_H_

namespace pathkeeper {

// For the start of a program that uses gRPC. Debian builds Abseil with its lock-order checker on,
// which takes a global lock around each of gRPC's own, and aborts on a suspicion.
void TurnOffLockChecker();

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_LOCK_CHECKER_H_

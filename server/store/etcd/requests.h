#ifndef PATHKEEPER_SERVER_STORE_ETCD_REQUESTS_H_
#define PATHKEEPER_SERVER_STORE_ETCD_REQUESTS_H_

// Short ways to write etcd's requests.

#include <cstdint>
#include <string>
#include <utility>

#include "pathkeeper/etcd/etcd.pb.h"

namespace pathkeeper::etcd {

// From `begin` up to `end`, or just `begin` if `end` is empty.
struct KeyRange {
  std::string begin;
  std::string end;
};

// Requires a folder that ends with '/'.
inline KeyRange Under(const std::string& folder) {
  return {folder, folder.substr(0, folder.size() - 1) + char{'/' + 1}};
}

// The newest state, or that of a revision. Any member that has come so far can answer for the
// latter, without asking the leader.
inline RangeRequest Get(KeyRange keys, int64_t revision = 0) {
  RangeRequest request;
  request.set_key(std::move(keys.begin));
  request.set_range_end(std::move(keys.end));
  request.set_revision(revision);
  request.set_serializable(revision != 0);
  return request;
}

inline RequestOp Put(std::string key, std::string value) {
  RequestOp operation;
  operation.mutable_request_put()->set_key(std::move(key));
  operation.mutable_request_put()->set_value(std::move(value));
  return operation;
}

inline RequestOp Delete(KeyRange keys) {
  RequestOp operation;
  operation.mutable_request_delete_range()->set_key(std::move(keys.begin));
  operation.mutable_request_delete_range()->set_range_end(std::move(keys.end));
  return operation;
}

// Never true of a key that is absent.
inline Compare ValueIs(std::string key, Compare::CompareResult result, std::string value) {
  Compare compare;
  compare.set_key(std::move(key));
  compare.set_target(Compare::VALUE);
  compare.set_result(result);
  compare.set_value(std::move(value));
  return compare;
}

// Must be true of each of the keys. If there is none, 0 stands for its revision.
inline Compare CreationIs(KeyRange keys, Compare::CompareResult result, int64_t revision) {
  Compare compare;
  compare.set_key(std::move(keys.begin));
  compare.set_range_end(std::move(keys.end));
  compare.set_target(Compare::CREATE);
  compare.set_result(result);
  compare.set_create_revision(revision);
  return compare;
}

inline Compare Absent(KeyRange keys) { return CreationIs(std::move(keys), Compare::EQUAL, 0); }

inline Compare Present(std::string key) {
  return CreationIs({std::move(key)}, Compare::GREATER, 0);
}

inline Compare UnchangedSince(std::string key, int64_t mod_revision) {
  Compare compare;
  compare.set_key(std::move(key));
  compare.set_target(Compare::MOD);
  compare.set_mod_revision(mod_revision);
  return compare;
}

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_REQUESTS_H_

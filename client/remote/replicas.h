// The connections to a pool of servers, and the choice of one for each call.

#ifndef CORNERCUT_CLIENT_REMOTE_REPLICAS_H_
#define CORNERCUT_CLIENT_REMOTE_REPLICAS_H_

#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "client/clock.h"
#include "client/remote/call.h"
#include "client/remote/dialer.h"
#include "client/remote/name_lookup.h"
#include "cornercut/client.h"
#include "proto/wire/address.h"

namespace cornercut::client {

// A registration shares the turn of the request that follows it, which then
// finds what was registered.
enum class Turn { kTake, kShare };

// Each IP address of each name in the list is a replica, with a channel of its
// own, and calls rotate over them. Safe to call from any number of threads.
class Replicas {
 public:
  static absl::StatusOr<std::unique_ptr<Replicas>> Create(const std::string& addresses,
                                                          const ConnectOptions& options);
  ~Replicas();

  const Dialer& dialer() const { return dialer_; }

  // The next channel that is connected. If all are down, one whose calls end at
  // once with the cause, or else the cause itself.
  absl::StatusOr<Channel> Next(const CallLimit& limit, Turn turn);

  // The channel of a worker, which stays the same while the same replicas are connected.
  // Consecutive workers get different ones. Null if none is connected.
  Channel ForWorker(size_t worker);

  // The number of replicas, at least 1, if the latest attempt to connect has
  // failed at every one. Otherwise 0.
  size_t CountIfAllDown();

  // Looks the names up and connects anew, whatever the backoff, where the latest
  // attempt began over `age` ago and has failed.
  void Redial(Clock::duration age);

  // Cancels a call that still has operations pending, and keeps it until they end.
  void Abandon(std::unique_ptr<Call> call);

  // For a replica that let a deadline pass: it gets no more calls until it has
  // answered on a new connection, unless it is the only one.
  void Suspect(const Channel& channel);

 private:
  // One item of the user's list.
  struct Entry {
    wire::Address address;
    std::optional<NameLookup> lookup = {};
    bool looked_up = false;
    // The latest lookup did.
    bool failed = false;
  };
  struct Replica {
    size_t entry = 0;
    wire::Address address;
    Channel channel = {};
    Clock::time_point dialled = {};
    // The channel replaces one that failed, and has not connected yet.
    bool doubted = false;
  };

  explicit Replicas(Dialer dialer);

  // These five need `pool_mutex_`.
  void Dial(Replica& replica, bool doubted);
  void RefreshNames(Clock::duration age);
  void SetHosts(size_t entry, const std::vector<std::string>& hosts);
  Channel NextConnected(Turn turn);
  bool AllDown() const;

  void Start();
  void Tend();

  const Dialer dialer_;

  std::mutex pool_mutex_;
  std::vector<Entry> entries_;
  std::vector<Replica> replicas_;
  absl::Status lookup_error_;
  size_t turn_ = 0;
  const size_t first_turn_ = turn_;

  std::once_flag started_;
  std::mutex tender_mutex_;
  std::condition_variable stop_signal_;
  bool stopping_ = false;
  std::vector<std::unique_ptr<Call>> abandoned_;
  std::thread tender_;
};

}  // namespace cornercut::client

#endif  // CORNERCUT_CLIENT_REMOTE_REPLICAS_H_

#include "client/remote/replicas.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/random/random.h"
#include "absl/strings/str_split.h"

namespace cornercut::client {
namespace {

using std::chrono::milliseconds;

// How often names are looked up: always, and while a replica is down.
constexpr std::chrono::seconds kLookupPeriod(30);
constexpr std::chrono::seconds kTroubledLookupPeriod(1);
// A new replica's turn waits this long for it to connect.
constexpr milliseconds kFirstConnection(100);
// With no replica up, a call waits this long for one that has failed before.
constexpr std::chrono::seconds kSecondChance(1);

bool HasFailed(grpc_connectivity_state state) {
  return state == GRPC_CHANNEL_TRANSIENT_FAILURE || state == GRPC_CHANNEL_SHUTDOWN;
}

// Waiting on a channel is also what makes gRPC serve its sockets.
void AwaitChange(grpc::Channel& channel, milliseconds patience) {
  channel.WaitForStateChange(channel.GetState(false), ToTimespec(Clock::now() + patience));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Replicas>> Replicas::Create(const std::string& addresses,
                                                           const ConnectOptions& options) {
  absl::StatusOr<Dialer> dialer = Dialer::Create(options);
  if (!dialer.ok()) return dialer.status();
  std::unique_ptr<Replicas> replicas(new Replicas(*std::move(dialer)));
  for (const absl::string_view text : absl::StrSplit(addresses, ',')) {
    absl::StatusOr<wire::Address> address = wire::ParseAddress(absl::StripAsciiWhitespace(text));
    if (!address.ok()) return address.status();
    if (!address->is_unix() && address->port == 0) {
      return absl::InvalidArgumentError(absl::StrCat("the address \"", text, "\" has port 0"));
    }
    replicas->entries_.push_back({.address = *std::move(address)});
  }
  return replicas;
}

// Clients that start together should not all begin at the same replica.
Replicas::Replicas(Dialer dialer)
    : dialer_(std::move(dialer)), turn_(absl::Uniform<size_t>(absl::BitGen(), 0, 1 << 20)) {}

Replicas::~Replicas() {
  {
    const std::lock_guard lock(tender_mutex_);
    stopping_ = true;
  }
  stop_signal_.notify_one();
  if (tender_.joinable()) tender_.join();
  const Clock::time_point give_up = Clock::now() + milliseconds(100);
  std::erase_if(abandoned_, [&](const auto& call) { return call->Await(give_up); });
  // What is left is stuck on a frozen server, and destroying it would wait for that.
  if (!abandoned_.empty()) std::thread([stuck = std::move(abandoned_)] {}).detach();
}

absl::StatusOr<Channel> Replicas::Next(const CallLimit& limit, Turn turn) {
  std::call_once(started_, &Replicas::Start, this);
  while (true) {
    Channel awaited;
    {
      const std::lock_guard lock(pool_mutex_);
      RefreshNames(kLookupPeriod);
      if (Channel channel = NextConnected(turn)) return channel;
      if (AllDown()) {
        if (replicas_.empty()) return lookup_error_;
        const Replica& replica = replicas_[turn_++ % replicas_.size()];
        if (HasFailed(replica.channel->GetState(false))) return replica.channel;
        return absl::UnavailableError(absl::StrCat("no answer from ", replica.address.ToString()));
      }
      if (!replicas_.empty()) awaited = replicas_[turn_ % replicas_.size()].channel;
    }
    if (absl::Status status = limit.Check(); !status.ok()) return status;
    if (awaited != nullptr) {
      AwaitChange(*awaited, milliseconds(5));
    } else {
      std::this_thread::sleep_for(milliseconds(1));
    }
  }
}

Channel Replicas::ForWorker(size_t worker) {
  const std::lock_guard lock(pool_mutex_);
  std::vector<Channel> connected;
  for (const Replica& replica : replicas_) {
    if (replica.channel->GetState(/*try_to_connect=*/true) == GRPC_CHANNEL_READY)
      connected.push_back(replica.channel);
  }
  RefreshNames(connected.size() < replicas_.size() ? kTroubledLookupPeriod : kLookupPeriod);
  return connected.empty() ? nullptr : connected[(first_turn_ + worker) % connected.size()];
}

size_t Replicas::CountIfAllDown() {
  const std::lock_guard lock(pool_mutex_);
  return AllDown() ? std::max<size_t>(1, replicas_.size()) : 0;
}

void Replicas::Redial(Clock::duration age) {
  const std::lock_guard lock(pool_mutex_);
  RefreshNames(std::max<Clock::duration>(age, milliseconds(250)));
  for (Replica& replica : replicas_) {
    if (Clock::now() - replica.dialled >= age && HasFailed(replica.channel->GetState(false))) {
      Dial(replica, /*doubted=*/true);
    }
  }
}

void Replicas::Abandon(std::unique_ptr<Call> call) {
  call->context().TryCancel();
  const std::lock_guard lock(tender_mutex_);
  abandoned_.push_back(std::move(call));
}

void Replicas::Suspect(const Channel& channel) {
  const std::lock_guard lock(pool_mutex_);
  const auto replica = std::ranges::find(replicas_, channel, &Replica::channel);
  if (replicas_.size() > 1 && replica != replicas_.end()) Dial(*replica, /*doubted=*/true);
}

void Replicas::Dial(Replica& replica, bool doubted) {
  replica.channel = dialer_.Dial(entries_[replica.entry].address, replica.address);
  replica.channel->GetState(/*try_to_connect=*/true);
  replica.dialled = Clock::now();
  replica.doubted = doubted;
}

void Replicas::RefreshNames(Clock::duration age) {
  for (size_t i = 0; i < entries_.size(); ++i) {
    std::optional<NameLookup>& lookup = entries_[i].lookup;
    if (!lookup.has_value()) continue;
    if (const std::optional<NameLookup::Hosts> hosts = lookup->Take()) {
      // The replicas that were known may well outlive a failure of the name server.
      if (hosts->ok() && !(*hosts)->empty()) {
        SetHosts(i, **hosts);
      } else {
        lookup_error_ =
            hosts->ok() ? absl::UnavailableError("a name has no address") : hosts->status();
      }
      entries_[i].looked_up = true;
      entries_[i].failed = !hosts->ok();
    }
    lookup->RefreshIfOlder(
        entries_[i].failed ? std::min<Clock::duration>(age, kTroubledLookupPeriod) : age);
  }
}

void Replicas::SetHosts(size_t entry, const std::vector<std::string>& hosts) {
  std::erase_if(replicas_, [&](const Replica& replica) {
    return replica.entry == entry && std::ranges::count(hosts, replica.address.host) == 0;
  });
  for (const std::string& host : hosts) {
    const auto is_known = [&](const Replica& replica) {
      return replica.entry == entry && replica.address.host == host;
    };
    if (std::ranges::any_of(replicas_, is_known)) continue;
    replicas_.push_back({.entry = entry, .address = entries_[entry].address});
    replicas_.back().address.host = host;
    Dial(replicas_.back(), /*doubted=*/false);
  }
}

Channel Replicas::NextConnected(Turn turn) {
  Channel found;
  size_t skipped = 0;
  for (; skipped < replicas_.size(); ++skipped) {
    Replica& replica = replicas_[(turn_ + skipped) % replicas_.size()];
    const grpc_connectivity_state state = replica.channel->GetState(/*try_to_connect=*/true);
    if (state == GRPC_CHANNEL_READY) {
      replica.doubted = false;
      found = replica.channel;
      turn_ += skipped + (turn == Turn::kTake ? 1 : 0);
      break;
    }
    if (!replica.doubted && !HasFailed(state) &&
        Clock::now() - replica.dialled < kFirstConnection) {
      break;
    }
  }
  if (skipped > 0) RefreshNames(kTroubledLookupPeriod);
  return found;
}

bool Replicas::AllDown() const {
  const Clock::time_point long_ago = Clock::now() - kSecondChance;
  const auto may_find_more = [&](const Entry& entry) {
    return entry.lookup.has_value() && entry.lookup->running() &&
           (!entry.looked_up || entry.lookup->begun() > long_ago);
  };
  const auto is_down = [&](const Replica& replica) {
    const grpc_connectivity_state state = replica.channel->GetState(false);
    return HasFailed(state) ||
           (state != GRPC_CHANNEL_READY && replica.doubted && replica.dialled < long_ago);
  };
  return std::ranges::none_of(entries_, may_find_more) && std::ranges::all_of(replicas_, is_down);
}

void Replicas::Start() {
  const std::lock_guard lock(pool_mutex_);
  for (size_t i = 0; i < entries_.size(); ++i) {
    const wire::Address& address = entries_[i].address;
    if (address.is_unix() || NameLookup::IsNumeric(address.host)) {
      SetHosts(i, {address.host});
    } else {
      entries_[i].lookup.emplace(address.host);
    }
  }
  tender_ = std::thread(&Replicas::Tend, this);
}

// Between calls gRPC reads its sockets only every five seconds, too seldom to see
// the answer to a ping or to finish connecting. A thread that waited on them all
// the time would add a hand-over to every reply, so this one only looks in.
void Replicas::Tend() {
  std::unique_lock lock(tender_mutex_);
  while (!stop_signal_.wait_for(lock, milliseconds(200), [this] { return stopping_; })) {
    std::erase_if(abandoned_, [](const auto& call) { return call->Await(Clock::now()); });
    lock.unlock();
    std::vector<Channel> channels;
    {
      const std::lock_guard pool_lock(pool_mutex_);
      channels.resize(replicas_.size());
      std::ranges::transform(replicas_, channels.begin(), &Replica::channel);
    }
    for (const Channel& channel : channels) AwaitChange(*channel, milliseconds(1));
    lock.lock();
  }
}

}  // namespace cornercut::client

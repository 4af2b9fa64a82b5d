// The remote and the embedded client.

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <atomic>
#include <cstdlib>
#include <thread>
#include <vector>

#include "cornercut/embedded.h"
#include "tests/server/transport/support.h"
#include "tests/support/graph_model.h"

namespace cornercut::testing {
namespace {

// Two constraints over one LP, the first with the request's function.
v1::SeparateRequest RelaxationRequest(Client& client) {
  v1::SeparateRequest request = WithRegisteredFunction(RingRequest(), client);
  v1::Relaxation& relaxation = *request.mutable_relaxation();
  for (int column = 0; column < 7; ++column) {
    relaxation.add_point(column < 5 ? 0.5 : 20);
    relaxation.add_lower_bounds(0);
    relaxation.add_upper_bounds(column < 5 ? 1 : 20);
  }
  for (const int t : {5, 6}) {
    v1::Constraint& constraint = *relaxation.add_constraints();
    for (int x = 0; x < 5; ++x) constraint.add_x_columns(x);
    constraint.mutable_t()->add_columns(t);
    constraint.mutable_t()->add_coefficients(1);
  }
  relaxation.mutable_constraints(1)->set_function_id(
      client.RegisterFunction(RingRequest(5, 2).function()).value());
  relaxation.mutable_basis();
  request.mutable_options()->add_families(v1::FAMILY_NEMHAUSER_WOLSEY);
  return request;
}

using RemoteClient = BothCallShapes;
INSTANTIATE_TEST_SUITE_P(, RemoteClient, ::testing::Bool());

TEST_P(RemoteClient, GivesTheEmbeddedBitsToConcurrentCallers) {
  const ServerProcess server({"--threads=2"});
  const auto remote = ConnectTo(server.address(), stream());
  const auto embedded = Embedded({.threads = 2});
  std::vector<std::jthread> callers(4);
  for (int caller = 0; caller < 4; ++caller) {
    callers[caller] = std::jthread([&, caller] {
      for (int round = 0; round < 5; ++round) {
        const v1::SeparateRequest request = RingRequest(20 + caller, 3, 10 + 500 * round);
        const auto response = remote->Separate(WithRegisteredFunction(request, *remote));
        EXPECT_EQ(response.value().outcome(), v1::OUTCOME_CUTS_FOUND);
        EXPECT_TRUE(Bits(response) == Bits(embedded->Separate(request)));
      }
    });
  }
}

TEST_P(RemoteClient, ResendsFunctionsToARestartedServer) {
  ServerProcess server({kWithMetrics});
  const auto client = ConnectTo(server.address(), stream());
  const auto embedded = Embedded();
  const v1::SeparateRequest request = RelaxationRequest(*client);
  const auto expected = embedded->Separate(RelaxationRequest(*embedded));
  ASSERT_TRUE(expected.ok()) << expected.status();
  EXPECT_EQ(Bits(client->Separate(request)), Bits(expected));
  server.Stop(SIGKILL);
  EXPECT_EQ(client->Separate(request).status().code(), Code::kUnavailable);
  server.Start();
  ASSERT_TRUE(Eventually([&] { return IsServed(*client); }));
  for (int i = 0; i < 3; ++i) EXPECT_EQ(Bits(client->Separate(request)), Bits(expected));
  EXPECT_EQ(Requests(server, method(), "NOT_FOUND"), 1);
}

TEST_P(RemoteClient, WorksWithAServerThatCachesNothing) {
  const ServerProcess server({"--cache-bytes=0"});
  const auto client = ConnectTo(server.address(), stream());
  EXPECT_EQ(client->Separate(RelaxationRequest(*client)).status(), absl::OkStatus());
}

TEST_P(RemoteClient, RetriesALargeMessageWhenItsReplicaDies) {
  ServerProcess first;
  ServerProcess second;
  second.Stop();
  const auto client = ConnectTo(first.address() + ", " + second.address(), stream());
  const v1::SeparateRequest request = RingRequest(5, 1, 600'000);  // Over 4 MiB each way.
  const std::string expected = Bits(Embedded()->Separate(request));
  ASSERT_TRUE(IsServed(*client));
  kill(first.pid(), SIGSTOP);
  const std::jthread caller([&] { EXPECT_TRUE(Bits(client->Separate(request)) == expected); });
  second.Start();
  // While the call hangs on the first replica, others find the second.
  EXPECT_TRUE(Eventually([&] {
    v1::SeparateRequest small = RingRequest();
    small.set_timeout_seconds(0.2);
    return client->Separate(small).ok();
  }));
  first.Stop(SIGKILL);
}

TEST_P(RemoteClient, LeavesASilentReplica) {
  const ServerProcess first({kWithMetrics});
  const ServerProcess second({kWithMetrics});
  const auto client =
      Connect(first.address() + "," + second.address(), {.timeout_seconds = 2, .stream = stream()})
          .value();
  v1::SeparateRequest request = RingRequest();
  request.set_timeout_seconds(60);
  ASSERT_TRUE(client->Separate(request).ok());
  const ServerProcess& used = Requests(first, method()) > 0 ? first : second;
  kill(used.pid(), SIGSTOP);
  for (int i = 0; i < 4; ++i) EXPECT_EQ(client->Separate(request).status(), absl::OkStatus());
}

// The socket fills, and gRPC ends no call while a write is stuck.
TEST_P(RemoteClient, KeepsToItsDeadlineWithASilentServer) {
  const ScratchDirectory directory;
  const ServerProcess server({}, "unix:" + directory.Path("socket"));
  const auto patient = ConnectTo(server.address(), stream());
  auto leaving = ConnectTo(server.address(), stream());
  v1::SeparateRequest request = RingRequest(5, 1, 100'000);
  for (Client* client : {patient.get(), leaving.get()}) ASSERT_TRUE(client->Separate(request).ok());
  kill(server.pid(), SIGSTOP);
  request.set_timeout_seconds(0.05);
  for (Client* client : {patient.get(), patient.get(), leaving.get()}) {
    EXPECT_EQ(client->Separate(request).status().code(), Code::kDeadlineExceeded);
  }
  leaving.reset();
  kill(server.pid(), SIGCONT);
  EXPECT_TRUE(IsServed(*patient));
}

TEST_P(RemoteClient, FailsAtOnceIfEveryReplicaRefuses) {
  ServerProcess first;
  ServerProcess second;
  first.Stop();
  second.Stop();
  // To wait out this deadline would be to hang.
  const auto client = Connect(first.address() + "," + second.address(),
                              {.timeout_seconds = 1e6, .stream = stream()})
                          .value();
  EXPECT_EQ(client->Separate(RingRequest()).status().code(), Code::kUnavailable);
  second.Start();
  EXPECT_TRUE(Eventually([&] { return IsServed(*client); }));
}

TEST_P(RemoteClient, DoesNotNoticeConnectionsAgeing) {
  const ServerProcess server({"--max-connection-age=0.05"});
  const auto client = ConnectTo(server.address(), stream());
  for (int i = 0; i < 60; ++i) {
    EXPECT_TRUE(IsServed(*client));
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

// Ends its first calls with the given statuses, and answers the rest.
class ScriptedService final : public v1::CutService::Service {
 public:
  explicit ScriptedService(std::vector<grpc::StatusCode> script) : script_(std::move(script)) {}

  grpc::Status Separate(grpc::ServerContext*, const v1::SeparateRequest*,
                        v1::SeparateResponse*) override {
    const size_t call = calls_++;
    return {call < script_.size() ? script_[call] : grpc::OK, ""};
  }

 private:
  const std::vector<grpc::StatusCode> script_;
  std::atomic<size_t> calls_ = 0;
};

TEST(Connect, RetriesOnlyWhatMayBeTheReplicasFault) {
  const auto result = [](const std::vector<grpc::StatusCode>& script) {
    ScriptedService service(script);
    int port = 0;
    const auto server =
        grpc::ServerBuilder()
            .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
            .RegisterService(&service)
            .BuildAndStart();
    const auto client = ConnectTo("127.0.0.1:" + std::to_string(port));
    return client->Separate({}).status().code();
  };
  EXPECT_EQ(result({grpc::UNAVAILABLE, grpc::CANCELLED, grpc::CANCELLED, grpc::CANCELLED,
                    grpc::UNKNOWN, grpc::INTERNAL}),
            Code::kOk);
  EXPECT_EQ(result({grpc::INTERNAL, grpc::INTERNAL, grpc::INTERNAL}), Code::kInternal);
  EXPECT_EQ(result({grpc::INVALID_ARGUMENT}), Code::kInvalidArgument);
  EXPECT_EQ(result({grpc::UNAUTHENTICATED}), Code::kUnauthenticated);
}

TEST(Connect, GoesRoundRobinOverNamesAndAddresses) {
  const ServerProcess first({kWithMetrics});
  const ServerProcess second({kWithMetrics});
  const std::string port = second.address().substr(second.address().find(':'));
  const auto client = ConnectTo(first.address() + ",localhost" + port);
  const auto served = [](const ServerProcess& server) { return Requests(server, "Separate"); };
  ASSERT_TRUE(Eventually([&] { return IsServed(*client) && served(first) * served(second) > 0; }));
  const double before = served(first);
  for (int i = 0; i < 10; ++i) EXPECT_TRUE(IsServed(*client));
  EXPECT_EQ(served(first) - before, 5);
}

TEST(Connect, IgnoresProxyVariables) {
  const ServerProcess server;
  ServerProcess closed_port;
  closed_port.Stop();
  setenv("grpc_proxy", ("http://" + closed_port.address()).c_str(), 1);
  EXPECT_TRUE(IsServed(*ConnectTo(server.address())));
  unsetenv("grpc_proxy");
}

TEST(Connect, NamesWhatIsWrongWithItsOptions) {
  const ScratchDirectory directory;
  const auto error = [](const std::string& address, const ConnectOptions& options = {}) {
    const absl::Status status = Connect(address, options).status();
    EXPECT_EQ(status.code(), Code::kInvalidArgument) << address;
    return status.ToString();
  };
  for (const char* address :
       {"", "localhost", ":1", "::1:80", "http://localhost:1", "localhost:1,"}) {
    EXPECT_THAT(error(address), HasSubstr("HOST:PORT"));
  }
  EXPECT_THAT(error("localhost:65536"), HasSubstr("port number"));
  EXPECT_THAT(error("localhost:0"), HasSubstr("port 0"));
  EXPECT_THAT(error("unix:"), HasSubstr("path"));
  EXPECT_THAT(error("[::1]:1", {.timeout_seconds = 0}), HasSubstr("timeout_seconds"));
  EXPECT_THAT(error("[::1]:1", {.key_file = "key"}), HasSubstr("together"));
  EXPECT_THAT(error("[::1]:1", {.server_name = "name"}), HasSubstr("TLS is off"));
  EXPECT_THAT(error("[::1]:1", {.ca_file = directory.Path("none")}), HasSubstr("No such file"));
  EXPECT_THAT(error("[::1]:1", {.ca_file = directory.Write("ca", "text")}), HasSubstr("PEM"));
  EXPECT_THAT(error("[::1]:1", {.token_file = directory.Write("token", "two\nlines")}),
              HasSubstr("one word"));
}

TEST(BothClients, BoundARegisteredModelAlike) {
  const ServerProcess server({"--cache-bytes=0"});
  const auto model = std::make_shared<const v1::Model>(DenseGraphBound(12).model());
  std::vector<std::string> results;
  for (const auto& client : {ConnectTo(server.address()), Embedded()}) {
    v1::BoundRequest request;
    request.set_model_id(client->RegisterModel(model).value());
    v1::BoundResponse reply;
    double best = 0;
    while (!reply.advice().finished()) {
      reply = client->Bound(request).value();
      request.set_state(reply.state());
      if (reply.has_solution()) best = reply.solution().objective();
    }
    EXPECT_EQ(reply.bound(), best);
    results.push_back(request.model_id() + reply.cut().SerializeAsString());
    EXPECT_EQ(client->RegisterModel(nullptr).status().code(), Code::kInvalidArgument);
  }
  EXPECT_EQ(results[0], results[1]);
}

TEST(BothClients, JudgeAPointOfARegisteredModelAlike) {
  const ServerProcess server({"--cache-bytes=0"});
  const auto model = std::make_shared<const v1::Model>(DenseGraphBound(4).model());
  for (const auto& client : {ConnectTo(server.address()), Embedded()}) {
    v1::JudgeRequest request;
    request.set_model_id(client->RegisterModel(model).value());
    request.mutable_point()->Resize(4, 1e-7);
    request.set_bound(-1);
    const v1::JudgeResponse reply = client->Judge(request).value();
    EXPECT_THAT(reply.solution().values(), ::testing::ElementsAre(0, 0, 0, 0));
    EXPECT_EQ(reply.verdict(), v1::VERDICT_CONTRADICTION);
    request.add_point(0);
    EXPECT_EQ(client->Judge(request).status().code(), Code::kInvalidArgument);
  }
}

TEST(Connect, SendsAModelAgainOnlyWhileItsCallerHoldsIt) {
  ServerProcess server;
  const auto client = ConnectTo(server.address());
  auto model = std::make_shared<const v1::Model>(DenseGraphBound(6).model());
  v1::BoundRequest request;
  request.set_model_id(client->RegisterModel(model).value());
  // An equal model that is gone must not hide this one.
  ASSERT_TRUE(client->RegisterModel(std::make_shared<const v1::Model>(*model)).ok());
  for (const Code expected : {Code::kOk, Code::kNotFound}) {
    server.Stop(SIGKILL);
    server.Start();
    EXPECT_EQ(client->Bound(request).status().code(), expected);
    model.reset();
  }
}

TEST(Connect, CancellingEndsASliceOnASilentServer) {
  const ServerProcess server;
  // To wait out this deadline would be to hang.
  const auto client = Connect(server.address(), {.timeout_seconds = 1e6}).value();
  ASSERT_TRUE(IsServed(*client));
  kill(server.pid(), SIGSTOP);
  waitpid(server.pid(), nullptr, WUNTRACED);
  std::atomic<bool> cancelled = false;
  const std::jthread canceller([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    cancelled = true;
  });
  const v1::BoundRequest request = DenseGraphBound(6);
  EXPECT_EQ(client->Bound(request, &cancelled).status().code(), Code::kCancelled);
  EXPECT_EQ(Embedded()->Bound(request, &cancelled).status().code(), Code::kCancelled);
}

TEST(EmbeddedClient, StopsAtTheRequestsTimeout) {
  const auto client = Embedded({.threads = 2});
  v1::SeparateRequest request = EndlessRequest(*client);
  request.set_timeout_seconds(0.02);
  EXPECT_EQ(client->Separate(request).status().code(), Code::kDeadlineExceeded);
  EXPECT_TRUE(IsServed(*client));
}

}  // namespace
}  // namespace cornercut::testing

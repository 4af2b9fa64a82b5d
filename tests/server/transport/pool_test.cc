#include "server/transport/pool.h"

#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <latch>
#include <new>
#include <string>
#include <thread>
#include <vector>

// Each test declares what its jobs use before the pool, which outlives the jobs.
// A pool that starves a job makes its test hang.

namespace cornercut::server {
namespace {

constexpr auto kEndlessSlice = std::chrono::hours(1);
constexpr auto kShortSlice = std::chrono::milliseconds(1);

TEST(Pool, RefusesPastTheLimitOnRequestsAndRunsTheRest) {
  std::latch gate(1);
  std::atomic<int> ran = 0;
  {
    Pool pool({.max_queue_requests = 2, .slice = kEndlessSlice});
    EXPECT_TRUE(pool.Submit(1, [&] { gate.wait(); }));
    for (const bool admitted : {true, true, false}) {
      EXPECT_EQ(pool.Submit(1, [&] { ++ran; }), admitted);
    }
    EXPECT_EQ(pool.statistics().queued_requests, 2);
    EXPECT_EQ(pool.statistics().busy_threads, 1);
    gate.count_down();
  }
  EXPECT_EQ(ran, 2);
}

TEST(Pool, RefusesPastTheLimitOnBytesAndKeepsRoomForSmallJobs) {
  std::latch gate(1);
  Pool pool({.max_queue_bytes = 100, .large_bytes = 30, .slice = kEndlessSlice});
  EXPECT_TRUE(pool.Submit(1000, [&] { gate.wait(); })) << "it does not wait";
  EXPECT_TRUE(pool.Submit(50, [] {}));
  EXPECT_FALSE(pool.Submit(30, [] {}));
  EXPECT_TRUE(pool.Submit(25, [] {}));
  EXPECT_TRUE(pool.Submit(25, [] {}));
  EXPECT_FALSE(pool.Submit(1, [] {}));
  EXPECT_EQ(pool.statistics().queued_bytes, 100);
  gate.count_down();
}

TEST(Pool, ServesFirstThoseWhoHaveHadLeastAndStarvesNoOne) {
  using std::chrono::hours;
  for (const auto& [patience, expected] : {std::pair(hours(1), "123689"), {hours(0), "918263"}}) {
    std::latch gate(1);
    std::string order;
    {
      Pool pool({.large_bytes = 0, .slice = kEndlessSlice, .patience = patience});
      EXPECT_TRUE(pool.Submit(1, [&] { gate.wait(); }));
      for (const char served : std::string("986321"))
        EXPECT_TRUE(pool.Submit(
            1, [&order, served] { order += served; }, served));
      gate.count_down();
    }
    EXPECT_EQ(order, expected);
  }
}

TEST(Pool, SmallAndLargeJobsTakeTurnsInOrder) {
  std::latch gate(1);
  std::string order;
  {
    Pool pool({.large_bytes = 10, .slice = kEndlessSlice});
    EXPECT_TRUE(pool.Submit(1, [&] { gate.wait(); }));
    for (const char name : std::string("ABCabcd")) {
      EXPECT_TRUE(pool.Submit(name < 'a' ? 10 : 1, [&order, name] { order += name; }));
    }
    gate.count_down();
  }
  EXPECT_EQ(order, "aAbBcCd");
}

TEST(Pool, LongJobsDoNotHoldUpAShortOne) {
  for (const int threads : {1, 2}) {
    std::latch short_job_done(1);
    Pool pool({.threads = threads, .large_bytes = 10, .slice = kShortSlice});
    for (int i = 0; i < 20; ++i) EXPECT_TRUE(pool.Submit(10, [&] { short_job_done.wait(); }));
    EXPECT_TRUE(pool.Submit(1, [&] { short_job_done.wait(); }));
    EXPECT_TRUE(pool.Submit(1, [&] { short_job_done.count_down(); }));
    short_job_done.wait();
  }
}

TEST(Pool, SpareThreadsAreBounded) {
  std::latch started(3);
  std::latch gate(1);
  Pool pool({.slice = kShortSlice});
  for (int i = 0; i < 3; ++i) {
    EXPECT_TRUE(pool.Submit(1, [&] {
      started.count_down();
      gate.wait();
    }));
  }
  started.wait();
  EXPECT_TRUE(pool.Submit(1, [] {}));
  std::this_thread::sleep_for(10 * kShortSlice);
  EXPECT_EQ(pool.statistics().queued_requests, 1);
  gate.count_down();
}

TEST(Pool, LendsIdleThreadsAndStillServesOthers) {
  std::latch all_arrived(3);
  std::latch short_job_done(1);
  std::atomic<int> calls = 0;
  {
    Pool pool({.threads = 3, .slice = kShortSlice});
    EXPECT_TRUE(pool.Submit(1, [&] {
      pool.Run(8, [&] {
        ++calls;
        all_arrived.count_down();
        short_job_done.wait();
      });
    }));
    all_arrived.wait();
    EXPECT_TRUE(pool.Submit(1, [&] { short_job_done.count_down(); }));
  }
  EXPECT_EQ(calls, 3);
}

TEST(Pool, IfAllJobsAreLargeOnlyBorrowedThreadsAreMadeUpFor) {
  std::latch borrowed(2);
  std::latch second_started(1);
  std::latch gate(1);
  Pool pool({.threads = 2, .max_queue_requests = 4, .large_bytes = 0, .slice = kShortSlice});
  EXPECT_TRUE(pool.Submit(0, [&] {
    pool.Run(1, [&] {
      borrowed.count_down();
      gate.wait();
    });
  }));
  borrowed.wait();
  EXPECT_TRUE(pool.Submit(0, [&] {
    second_started.count_down();
    gate.wait();
  }));
  second_started.wait();
  for (const bool admitted : {true, true, true, true, false}) {
    EXPECT_EQ(pool.Submit(0, [] {}), admitted);
  }
  std::this_thread::sleep_for(10 * kShortSlice);
  EXPECT_EQ(pool.statistics().queued_requests, 4);
  gate.count_down();
}

TEST(Pool, LendsNothingWhenBusy) {
  std::latch gate(1);
  Pool pool({.threads = 2});
  for (int i = 0; i < 2; ++i) EXPECT_TRUE(pool.Submit(1, [&] { gate.wait(); }));
  pool.Run(1, [&] { EXPECT_EQ(pool.statistics().busy_threads, 2); });
  gate.count_down();
}

TEST(Pool, AnExceptionOnAHelperReachesTheCaller) {
  std::latch both(2);
  Pool pool({.threads = 2});
  const std::thread::id caller = std::this_thread::get_id();
  const auto work = [&] {
    both.arrive_and_wait();
    if (std::this_thread::get_id() != caller) throw std::bad_alloc();
  };
  EXPECT_THROW(pool.Run(1, work), std::bad_alloc);
  EXPECT_EQ(pool.statistics().busy_threads, 0);
}

TEST(Pool, RunsEveryAdmittedJobOnceUnderContention) {
  constexpr int kPieces = 16;
  std::atomic<int> admitted = 0;
  std::atomic<int> pieces_done = 0;
  {
    Pool pool({.threads = 3,
               .max_queue_requests = 8,
               .large_bytes = 6,
               .slice = std::chrono::microseconds(100)});
    const auto job = [&pool, &pieces_done] {
      std::atomic<int> next = 0;
      std::vector<int> done(kPieces);
      pool.Run(2, [&] {
        for (int piece = 0; (piece = next++) < kPieces;) ++done[piece];
      });
      for (const int count : done) pieces_done += count;
    };
    std::vector<std::jthread> submitters;
    submitters.reserve(3);
    for (int thread = 0; thread < 3; ++thread) {
      submitters.emplace_back([&, job] {
        for (int i = 0; i < 500; ++i) {
          admitted += pool.Submit(i % 8, job);
          if (i % 4 == 0) std::this_thread::sleep_for(std::chrono::microseconds(50));
        }
      });
    }
  }
  EXPECT_GT(admitted, 0);
  EXPECT_EQ(pieces_done, admitted * kPieces);
}

}  // namespace
}  // namespace cornercut::server

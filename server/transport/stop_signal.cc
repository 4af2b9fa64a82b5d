#include "server/transport/stop_signal.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <system_error>

namespace cornercut::server {

StopSignal::StopSignal() {
  // If standard input is closed already, no other file may pass for it.
  if (fcntl(STDIN_FILENO, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGTERM);
  sigaddset(&set, SIGINT);
  pthread_sigmask(SIG_BLOCK, &set, nullptr);
  signals_ = signalfd(-1, &set, SFD_CLOEXEC);
  if (signals_ < 0) throw std::system_error(errno, std::generic_category(), "signalfd");
}

StopSignal::~StopSignal() { close(signals_); }

const char* StopSignal::Wait(bool watch_stdin) {
  while (true) {
    pollfd sources[] = {{signals_, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
    if (poll(sources, watch_stdin ? 2 : 1, -1) <= 0) continue;
    if (sources[0].revents != 0) return TakeSignal();
    char ignored[4096];
    const ssize_t count = read(STDIN_FILENO, ignored, sizeof(ignored));
    if (count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN)) return "stdin_closed";
  }
}

bool StopSignal::WaitFor(double seconds) {
  pollfd source = {signals_, POLLIN, 0};
  if (poll(&source, 1, static_cast<int>(1000 * seconds)) <= 0) return false;
  TakeSignal();
  return true;
}

const char* StopSignal::TakeSignal() {
  signalfd_siginfo info;
  const bool interrupt = read(signals_, &info, sizeof(info)) > 0 && info.ssi_signo == SIGINT;
  return interrupt ? "SIGINT" : "SIGTERM";
}

}  // namespace cornercut::server

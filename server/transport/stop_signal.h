// The requests to stop: SIGTERM, SIGINT and, if asked, the end of standard input.

#ifndef CORNERCUT_SERVER_TRANSPORT_STOP_SIGNAL_H_
#define CORNERCUT_SERVER_TRANSPORT_STOP_SIGNAL_H_

namespace cornercut::server {

class StopSignal {
 public:
  // Blocks the signals, so it must come before any thread starts.
  StopSignal();
  StopSignal(const StopSignal&) = delete;
  StopSignal& operator=(const StopSignal&) = delete;
  ~StopSignal();

  // Waits for the next request to stop, and returns its name for the log.
  const char* Wait(bool watch_stdin);

  // Waits at most `seconds` for a signal, and says whether one came.
  bool WaitFor(double seconds);

 private:
  const char* TakeSignal();

  int signals_;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_STOP_SIGNAL_H_

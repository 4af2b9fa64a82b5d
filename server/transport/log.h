// One line on standard error for each event, as key=value pairs (logfmt).

#ifndef CORNERCUT_SERVER_TRANSPORT_LOG_H_
#define CORNERCUT_SERVER_TRANSPORT_LOG_H_

#include <initializer_list>
#include <string>

#include "absl/strings/str_cat.h"

namespace cornercut::server {

enum class LogLevel { kDebug, kInfo, kWarning, kError };

struct LogField {
  LogField(const char* name, const absl::AlphaNum& text) : key(name), value(text.Piece()) {}

  const char* key;
  std::string value;
};

// Drops events below `level`, and brings gRPC's and Protobuf's messages into this
// format. Call it before any other thread starts.
void StartLogging(LogLevel level);

bool IsLogged(LogLevel level);

// Values are quoted and escaped as needed, so none can forge a field or a line.
void Log(LogLevel level, const char* event, std::initializer_list<LogField> fields = {});

// For events that a peer can cause at will: writes at most 20 a second.
void LogSparingly(LogLevel level, const char* event, std::initializer_list<LogField> fields);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_LOG_H_

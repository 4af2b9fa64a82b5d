#include "client/formats/input.h"

#include <iconv.h>
#include <sys/stat.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "client/formats/limits.h"
#include "client/formats/lines.h"
#include "client/formats/npy.h"

namespace cornercut::formats {
namespace {

using std::string_view_literals::operator""sv;
using Chunk = std::array<char, 1 << 16>;

constexpr std::string_view kGzipMagic = "\x1f\x8b";

absl::Status BadFile(const std::string& name, const std::string& cause) {
  return absl::InvalidArgumentError(absl::StrCat(name, ": ", cause));
}

absl::Status TooManyBytes(const std::string& name, const char* verb) {
  return BadFile(name,
                 absl::StrCat(verb, " more than the limit of ", kMaxInputBytes >> 20, " MiB"));
}

// Returns the size of the content of all gzip members. It is put in `output` if that
// is at most `room`.
absl::StatusOr<size_t> Inflate(std::string& bytes, const std::string& name, size_t room,
                               std::string& output) {
  output.clear();
  output.reserve(room);
  z_stream stream = {};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) return BadFile(name, "zlib failed to start");
  const absl::Cleanup end = [&stream] { inflateEnd(&stream); };
  stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_in = bytes.size();
  Chunk chunk;
  size_t total = 0;
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    const int code = inflate(&stream, Z_NO_FLUSH);
    if (code == Z_BUF_ERROR) return BadFile(name, "the gzip data is cut short");
    if (code != Z_OK && code != Z_STREAM_END) return BadFile(name, "the gzip data is damaged");
    const size_t size = chunk.size() - stream.avail_out;
    total += size;
    if (total > kMaxInputBytes) return TooManyBytes(name, "decompresses to");
    if (total <= room) {
      output.append(chunk.data(), size);
    } else {
      inflateValidate(&stream, 0);
    }
    if (code == Z_STREAM_END) {
      // Archivers pad with zeros.
      if (bytes.find_first_not_of('\0', bytes.size() - stream.avail_in) == std::string::npos) {
        return total;
      }
      inflateReset(&stream);
    }
  }
}

// The last four bytes state the size of the last member. A content that is larger is
// only measured at first, so that a decompression bomb takes little memory.
absl::StatusOr<std::string> Gunzip(std::string& bytes, const std::string& name) {
  size_t stated = 0;
  for (size_t i = 1; i <= std::min<size_t>(4, bytes.size()); ++i) {
    stated = stated << 8 | static_cast<unsigned char>(bytes[bytes.size() - i]);
  }
  if (stated > kMaxInputBytes) stated = 0;
  std::string output;
  absl::StatusOr<size_t> size = Inflate(bytes, name, stated, output);
  if (size.ok() && *size > stated) size = Inflate(bytes, name, *size, output);
  if (!size.ok()) return size.status();
  return output;
}

// Why the bytes are refused, if they start as a known kind of file that is not text.
const char* OtherBinaryKind(std::string_view bytes) {
  static constexpr std::pair<std::string_view, const char*> kKinds[] = {
      {"PK\x03\x04",
       "is compressed with zip; unpack it, or use gzip. Save a workbook as CSV, and an .npz as "
       ".npy or MatrixMarket"},
      {"\xfd\x37zXZ", "is compressed with xz; unpack it, or use gzip"},
      {"\x28\xb5\x2f\xfd", "is compressed with zstd; unpack it, or use gzip"},
      {"DIMODCQM", "is a binary file of dimod; write it with dimod.lp.dump"},
      {"DIMODBQM", "is a binary file of dimod; write its to_serializable() as JSON"},
      {"\xd0\xcf\x11\xe0", "is an Excel workbook; save it as CSV"},
      {"PAR1\x15", "is a Parquet table; save it as CSV"},
      {"MATLAB 5.0 MAT", "is a MATLAB file; save the matrix with writematrix"},
      {"MATLAB 7.3 MAT", "is a MATLAB file; save the matrix with writematrix"},
      {"\x80\x04\x95", "is a Python pickle; load it in Python, and pass it to cornercut there"},
      {"\x80\x05\x95", "is a Python pickle; load it in Python, and pass it to cornercut there"},
  };
  if (bytes.starts_with("BZh") && bytes.substr(3).find("1AY&SY") == 1) {
    return "is compressed with bzip2; unpack it, or use gzip";
  }
  for (const auto& [magic, cause] : kKinds) {
    if (bytes.starts_with(magic)) return cause;
  }
  return nullptr;
}

// Without a byte-order mark, the zero byte of the first character tells.
const char* MarkedEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

// Nothing if the bytes are not in `encoding`. Stops once past kMaxInputBytes.
std::optional<std::string> ToUtf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  const absl::Cleanup close = [converter] { iconv_close(converter); };
  std::string text;
  Chunk chunk;
  char* input = bytes.data();
  for (size_t left = bytes.size(); left > 0 && text.size() <= kMaxInputBytes;) {
    char* output = chunk.data();
    size_t room = chunk.size();
    if (iconv(converter, &input, &left, &output, &room) == SIZE_MAX && errno != E2BIG) {
      return std::nullopt;
    }
    text.append(chunk.data(), std::min(chunk.size() - room, kMaxInputBytes + 1 - text.size()));
  }
  return text;
}

bool IsAscii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

bool IsAllAscii(std::string_view bytes) {
  uint64_t bits = 0;
  for (uint64_t word = 0; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    bits |= word;
  }
  return (bits & 0x8080808080808080) == 0 && std::ranges::all_of(bytes, IsAscii);
}

bool HasTooManyLines(absl::string_view text) {
  if (CountLineEnds(text) < kMaxLines) return false;
  int64_t count = 0;
  for (Lines lines(text); count <= kMaxLines && lines.Next();) ++count;
  return count > kMaxLines;
}

// \r\n, \r\r\n and \r each become \n.
void UnifyLineEnds(std::string& text) {
  size_t size = text.find('\r');
  if (size == std::string::npos) return;
  // The zero after the text ends every look ahead.
  char* const data = text.data();
  for (const char *next = data + size, *end = data + text.size(); next != end; ++next) {
    if (*next == '\r') next += next[1] == '\n' ? 1 : next[1] == '\r' && next[2] == '\n' ? 2 : 0;
    data[size++] = *next == '\r' ? '\n' : *next;
  }
  text.resize(size);
}

// No replacement is longer than what it replaces, so this works in place.
void MakePlain(std::string& text) {
  static constexpr std::pair<std::string_view, std::string_view> kReplacements[] = {
      {"\ufeff", ""},  {"\u200b", ""},  {"\u00a0", " "},  {"\u2009", " "},  {"\u202f", " "},
      {"\u3000", " "}, {"\u2212", "-"}, {"\u2264", "<="}, {"\u2265", ">="},
  };
  size_t size = 0;
  for (std::string_view rest = text; !rest.empty();) {
    if (!IsAscii(rest[0])) {
      const auto* found = std::ranges::find_if(
          kReplacements, [rest](const auto& entry) { return rest.starts_with(entry.first); });
      if (found != std::end(kReplacements)) {
        size += found->second.copy(&text[size], found->second.size());
        rest.remove_prefix(found->first.size());
        continue;
      }
    }
    text[size++] = rest[0];
    rest.remove_prefix(1);
  }
  text.resize(size);
}

}  // namespace

std::string InputName(const std::string& path) { return path == "-" ? "standard input" : path; }

absl::StatusOr<std::string> ReadBytes(const std::string& path) {
  const std::string name = InputName(path);
  std::FILE* file = path == "-" ? stdin : std::fopen(path.c_str(), "rb");
  if (file == nullptr) return BadFile(name, std::strerror(errno));
  const absl::Cleanup close = [file] {
    if (file != stdin) std::fclose(file);
  };
  std::string bytes;
  if (struct stat about = {}; fstat(fileno(file), &about) == 0 && S_ISREG(about.st_mode)) {
    if (about.st_size > kMaxInputBytes) return TooManyBytes(name, "holds");
    bytes.reserve(about.st_size);
  }
  Chunk chunk;
  for (size_t size = chunk.size(); size == chunk.size();) {
    size = std::fread(chunk.data(), 1, chunk.size(), file);
    if (std::ferror(file) != 0) return BadFile(name, std::strerror(errno));
    if (bytes.size() + size > kMaxInputBytes) return TooManyBytes(name, "holds");
    bytes.append(chunk.data(), size);
  }
  return bytes;
}

absl::StatusOr<std::string> DecodeText(std::string bytes, const std::string& name) {
  if (bytes.size() > kMaxInputBytes) return TooManyBytes(name, "holds");
  if (bytes.starts_with(kGzipMagic)) {
    absl::StatusOr<std::string> inflated = Gunzip(bytes, name);
    if (!inflated.ok()) return inflated.status();
    bytes = *std::move(inflated);
  }
  if (const char* cause = OtherBinaryKind(bytes)) return BadFile(name, cause);
  if (bytes.starts_with(kNpyMagic)) {
    absl::StatusOr<std::string> text = NpyAsText(bytes);
    if (!text.ok()) return BadFile(name, std::string{text.status().message()});
    return text;
  }
  const char* encoding = MarkedEncoding(bytes);
  const bool plain = encoding == nullptr && IsAllAscii(bytes);
  if (!plain) {
    std::optional<std::string> text = ToUtf8(bytes, encoding != nullptr ? encoding : "UTF-8");
    if (!text && encoding == nullptr) {
      if (bytes.starts_with("\ufeff")) bytes.erase(0, 3);
      text = ToUtf8(bytes, "ISO-8859-1");
    }
    if (!text) return BadFile(name, "is not text, or is damaged UTF-16 or UTF-32");
    if (text->size() > kMaxInputBytes) return TooManyBytes(name, "decodes to");
    bytes = *std::move(text);
  }
  if (bytes.find('\0') != std::string::npos)
    return BadFile(name, "is not text: it has a zero byte");
  UnifyLineEnds(bytes);
  if (!plain) MakePlain(bytes);
  // The end-of-file mark of DOS.
  if (bytes.ends_with('\x1a')) bytes.pop_back();
  if (!Lines(bytes).Next()) return BadFile(name, "is empty");
  if (HasTooManyLines(bytes)) {
    return BadFile(name, absl::StrCat("has more lines than the limit of ", kMaxLines));
  }
  return bytes;
}

}  // namespace cornercut::formats

// Numbers as bytes, for the state of a search: counts as varints, and doubles as they are.

#ifndef CORNERCUT_CORE_SEARCH_BYTES_H_
#define CORNERCUT_CORE_SEARCH_BYTES_H_

#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

namespace cornercut::core {

// Change it with the state's layout, or with what any of its numbers means.
inline constexpr uint64_t kStateLayout = 5;

class ByteWriter {
 public:
  void Count(uint64_t count) {
    for (; count >= 128; count >>= 7) bytes_.push_back(static_cast<char>(count | 128));
    bytes_.push_back(static_cast<char>(count));
  }
  void Number(double number) {
    bytes_.append(reinterpret_cast<const char*>(&number), sizeof(number));
  }
  // Of whole numbers that are not negative.
  template <typename Counts>
  void List(const Counts& counts) {
    Count(counts.size());
    for (const auto count : counts) Count(count);
  }

  std::string bytes() && { return std::move(bytes_); }

 private:
  std::string bytes_;
};

// After the first fault it gives zeros, and is no longer `ok`.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : bytes_(bytes) {}

  // Less than `limit`.
  uint64_t Count(uint64_t limit) {
    uint64_t count = 0;
    for (int shift = 0; shift < 63 && !bytes_.empty(); shift += 7) {
      const auto byte = static_cast<uint8_t>(bytes_[0]);
      bytes_.remove_prefix(1);
      count |= uint64_t{byte & 127U} << shift;
      if (byte < 128) return Require(count < limit) ? count : 0;
    }
    Require(false);
    return 0;
  }
  // Of things that take at least a byte each.
  uint64_t Length() { return Count(bytes_.size()); }

  // Never NaN.
  double Number() {
    double number = 0;
    if (!Require(bytes_.size() >= sizeof(number))) return 0;
    std::memcpy(&number, bytes_.data(), sizeof(number));
    bytes_.remove_prefix(sizeof(number));
    return Require(!std::isnan(number)) ? number : 0;
  }
  // Of work or time.
  double Amount() {
    const double amount = Number();
    return Require(amount >= 0 && amount < 1e30) ? amount : 0;
  }

  bool Require(bool condition) {
    ok_ = ok_ && condition;
    if (!ok_) bytes_ = {};
    return ok_;
  }
  bool ok() const { return ok_; }
  std::string_view rest() const { return bytes_; }

 private:
  std::string_view bytes_;
  bool ok_ = true;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_BYTES_H_

// Mutates the message that CORNERCUT_FUZZ_MESSAGE names, field by field. Changes to its
// bytes alone seldom get past the parser, and almost never make a number that is extreme but
// allowed.

#include <google/protobuf/reflection.h>

#include <cmath>
#include <cstdint>
#include <limits>
#include <random>
#include <vector>

#include "cornercut/v1/bound.pb.h"
#include "cornercut/v1/judge.pb.h"
#include "cornercut/v1/separate.pb.h"
#include "tests/fuzz/targets.h"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

namespace cornercut::fuzz {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

class Mutator {
 public:
  explicit Mutator(unsigned seed) : random_(seed) {}

  int Below(int count) { return random_() % count; }

  void Mutate(Message& message) {
    const Reflection& access = *message.GetReflection();
    std::vector<const FieldDescriptor*> present;
    access.ListFields(message, &present);
    const FieldDescriptor* field =
        present.empty() || Below(5) == 0
            ? message.GetDescriptor()->field(Below(message.GetDescriptor()->field_count()))
            : present[Below(present.size())];
    if (Below(30) == 0) {
      access.ClearField(&message, field);
    } else if (field->is_repeated()) {
      MutateList(message, field);
    } else {
      MutateSingle(message, field);
    }
  }

 private:
  double NewDouble(double old) {
    constexpr double kSpecial[] = {0,
                                   1,
                                   0.5,
                                   1e-9,
                                   1 - 1e-9,
                                   1e-6,
                                   1e9,
                                   1e19,
                                   1e20,
                                   1e100,
                                   1e-100,
                                   1e-300,
                                   5e-324,
                                   1e308,
                                   std::numeric_limits<double>::infinity(),
                                   std::numeric_limits<double>::quiet_NaN()};
    switch (Below(5)) {
      case 0:
        return kSpecial[Below(std::size(kSpecial))] * (Below(3) == 0 ? -1 : 1);
      case 1:
        return std::ldexp(old, Below(81) - 40);
      case 2:
        return old + std::ldexp(Below(2) == 0 ? 1 : -1, -Below(54));
      case 3:
        return Below(9) - 4;
      default:
        return Below(101) / 100.0;
    }
  }

  int32_t NewInteger(int32_t old) {
    constexpr int32_t kSpecial[] = {-1, 200, 1'000'000'000, INT32_MAX, INT32_MIN};
    if (Below(8) == 0) return kSpecial[Below(std::size(kSpecial))];
    return Below(2) == 0 ? Below(16) : static_cast<int32_t>(int64_t{old} + Below(3) - 1);
  }

  void MutateSingle(Message& message, const FieldDescriptor* field) {
    const Reflection& access = *message.GetReflection();
    switch (field->cpp_type()) {
      case FieldDescriptor::CPPTYPE_MESSAGE:
        return Mutate(*access.MutableMessage(&message, field));
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return access.SetDouble(&message, field, NewDouble(access.GetDouble(message, field)));
      case FieldDescriptor::CPPTYPE_INT32:
        return access.SetInt32(&message, field, NewInteger(access.GetInt32(message, field)));
      case FieldDescriptor::CPPTYPE_INT64:
        return access.SetInt64(&message, field, NewInteger(0));
      case FieldDescriptor::CPPTYPE_BOOL:
        return access.SetBool(&message, field, !access.GetBool(message, field));
      case FieldDescriptor::CPPTYPE_ENUM:
        return access.SetEnumValue(&message, field, Below(field->enum_type()->value_count() + 1));
      default:
        std::string text = access.GetString(message, field);
        const size_t size = text.size();
        text.resize(size + 64);
        text.resize(LLVMFuzzerMutate(reinterpret_cast<uint8_t*>(text.data()), size, text.size()));
        if (field->type() == FieldDescriptor::TYPE_STRING) text.assign(Below(66), 'a');
        return access.SetString(&message, field, text);
    }
  }

  template <typename Value, typename Change>
  void MutateValues(Message& message, const FieldDescriptor* field, Change change) {
    const auto values = message.GetReflection()->GetMutableRepeatedFieldRef<Value>(&message, field);
    if (values.empty() || Below(8) == 0) return values.Add(change(Value{}));
    const int index = Below(values.size());
    values.Set(index, change(values.Get(index)));
  }

  void MutateList(Message& message, const FieldDescriptor* field) {
    const Reflection& access = *message.GetReflection();
    const int size = access.FieldSize(message, field);
    if (size > 0 && Below(8) == 0) {
      access.SwapElements(&message, field, Below(size), size - 1);
      if (Below(2) == 0) access.RemoveLast(&message, field);
    } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
      MutateValues<double>(message, field, [this](double old) { return NewDouble(old); });
    } else if (field->cpp_type() != FieldDescriptor::CPPTYPE_MESSAGE) {
      MutateValues<int32_t>(message, field, [this](int32_t old) { return NewInteger(old); });
    } else if (size == 0 || Below(8) == 0) {
      Message& added = *access.AddMessage(&message, field);
      if (size > 0) added.CopyFrom(access.GetRepeatedMessage(message, field, Below(size)));
    } else {
      Mutate(*access.MutableRepeatedMessage(&message, field, Below(size)));
    }
  }

  std::mt19937 random_;
};

}  // namespace
}  // namespace cornercut::fuzz

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size,
                                          unsigned seed) {
  cornercut::fuzz::Mutator mutator(seed);
  cornercut::v1::CORNERCUT_FUZZ_MESSAGE request;
  if (mutator.Below(10) > 0 &&
      cornercut::fuzz::DecodeRequest({reinterpret_cast<char*>(data), size}, request)) {
    for (int changes = 1 + mutator.Below(3); changes > 0; --changes) mutator.Mutate(request);
    if (request.SerializeToArray(data, max_size)) return request.GetCachedSize();
  }
  return LLVMFuzzerMutate(data, size, max_size);
}

#include "server/transport/parse.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "proto/wire/corner_codec.h"

namespace cornercut::server {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;

// Generous sizes, on the heap, of the largest message of the contract and of any
// other field, an unknown one included.
constexpr int64_t kBytesPerMessage = 256;
constexpr int64_t kBytesPerField = 96;
// No message this short can be over budget: a field takes two bytes or more.
int64_t SafeLength(int64_t budget) { return budget / (kBytesPerMessage + kBytesPerField) * 2; }

// Takes the parsed size of the message in `input` from `budget`. Returns false if
// the message is malformed or the budget runs out. It skips over arrays, and
// recurses only as deep as the contract nests.
bool Charge(CodedInputStream& input, const Descriptor& type, int64_t& budget) {
  while (const uint32_t tag = input.ReadTag()) {
    const FieldDescriptor* field = type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag));
    const WireFormatLite::WireType wire_type = WireFormatLite::GetTagWireType(tag);
    int length = 0;
    budget -= kBytesPerField;
    if (wire_type == WireFormatLite::WIRETYPE_START_GROUP) return false;  // proto3 has none.
    if (wire_type != WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      if (!WireFormatLite::SkipField(&input, tag)) return false;
    } else if (!input.ReadVarintSizeAsInt(&length) || length > input.BytesUntilLimit()) {
      return false;
    } else if (field != nullptr && field->message_type() != nullptr) {
      budget -= kBytesPerMessage;
      const CodedInputStream::Limit outer = input.PushLimit(length);
      if (!Charge(input, *field->message_type(), budget)) return false;
      input.PopLimit(outer);
    } else {
      // One byte of a packed array can be a whole 32-bit integer.
      const bool varints =
          field != nullptr && field->is_packable() && field->type() != FieldDescriptor::TYPE_DOUBLE;
      budget -= int64_t{length} * (varints ? 4 : 1);
      if (!input.Skip(length)) return false;
    }
    if (budget < 0) return false;
  }
  return input.ConsumedEntireMessage();
}

}  // namespace

absl::Status Parse(grpc::ByteBuffer& bytes, int64_t max_parsed_bytes,
                   google::protobuf::Message& message) {
  const Descriptor& type = *message.GetDescriptor();
  const auto length = static_cast<int64_t>(bytes.Length());
  if (!bytes.Valid()) {
    return absl::InvalidArgumentError(
        "no message arrived: it was missing, cut short or over --max-message-bytes");
  }
  bool valid = true;
  if (length > SafeLength(max_parsed_bytes)) {
    grpc::ProtoBufferReader reader(&bytes);
    CodedInputStream input(&reader);
    input.PushLimit(static_cast<int>(length));
    int64_t budget = max_parsed_bytes;
    valid = Charge(input, type, budget);
    if (budget < 0) {
      return absl::InvalidArgumentError(
          absl::StrCat("the message of ", length, " bytes could take more than ", max_parsed_bytes,
                       " bytes once parsed, the limit that follows from --max-message-bytes"));
    }
  }
  if (valid && &type == v1::SeparateRequest::descriptor()) {
    grpc::ProtoBufferReader reader(&bytes);
    if (wire::DecodeCornerRequest(reader, length, static_cast<v1::SeparateRequest&>(message))) {
      return absl::OkStatus();
    }
  }
  if (valid) {
    grpc::ProtoBufferReader reader(&bytes);
    if (message.ParseFromZeroCopyStream(&reader)) return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat("the message is not a valid ", type.full_name()));
}

std::string Peek(grpc::ByteBuffer& bytes, int field, size_t most) {
  grpc::ProtoBufferReader reader(&bytes);
  CodedInputStream input(&reader);
  input.PushLimit(static_cast<int>(bytes.Length()));
  for (int fields = 0; fields < 32; ++fields) {
    const uint32_t tag = input.ReadTag();
    if (tag == WireFormatLite::MakeTag(field, WireFormatLite::WIRETYPE_LENGTH_DELIMITED)) {
      uint32_t length = 0;
      std::string head;
      if (input.ReadVarint32(&length))
        input.ReadString(&head, static_cast<int>(std::min<size_t>(length, most)));
      return head;
    }
    if (tag == 0 || WireFormatLite::GetTagWireType(tag) == WireFormatLite::WIRETYPE_START_GROUP ||
        !WireFormatLite::SkipField(&input, tag)) {
      break;
    }
  }
  return {};
}

}  // namespace cornercut::server

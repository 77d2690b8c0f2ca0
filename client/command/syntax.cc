#include "pathkeeper/client/command/syntax.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper::command {
namespace {

constexpr char kUsagePayload[] = "pathkeeper/usage";

absl::Status IsNot(const std::string& text, const std::string& wanted) {
  return UsageError(absl::StrCat(Quote(text), " is not ", wanted));
}

}  // namespace

absl::Status UsageError(const std::string& message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsagePayload, {});
  return status;
}

bool IsUsageError(const absl::Status& status) {
  return status.GetPayload(kUsagePayload).has_value();
}

Value Switch(std::function<void()> set) {
  return {"", [set = std::move(set)](const std::string&) {
            set();
            return absl::OkStatus();
          }};
}

Value Switch(bool* target) {
  return Switch([target] { *target = true; });
}

Value Text(std::string name, std::function<void(const std::string&)> set) {
  return {std::move(name), [set = std::move(set)](const std::string& text) {
            // Most likely an unset shell variable, which must not pass for an absent flag.
            if (text.empty()) return UsageError("it is empty");
            if (!IsUtf8(text)) return IsNot(text, "UTF-8");
            set(text);
            return absl::OkStatus();
          }};
}

Value Text(std::string name, std::string* target) {
  return Text(std::move(name), [target](const std::string& text) { *target = text; });
}

Value File(std::string* target) {
  return {"FILE", [target](const std::string& text) {
            *target = text;
            return text.empty() ? UsageError("it is empty") : absl::OkStatus();
          }};
}

Value Number(std::string name, std::function<void(double)> set) {
  return {std::move(name), [set = std::move(set)](const std::string& text) {
            double number = 0;
            if (!absl::SimpleAtod(text, &number)) return IsNot(text, "a number");
            set(number);
            return absl::OkStatus();
          }};
}

Value Whole(std::string name, uint64_t most, std::function<void(uint64_t)> set) {
  return {std::move(name), [most, set = std::move(set)](const std::string& text) {
            uint64_t number = 0;
            if (!absl::SimpleAtoi(text, &number) || number > most) {
              return IsNot(text, absl::StrCat("a whole number from 0 to ", most));
            }
            set(number);
            return absl::OkStatus();
          }};
}

Value Count(std::function<void(uint32_t)> set) {
  return Whole("N", std::numeric_limits<uint32_t>::max(),
               [set = std::move(set)](uint64_t number) { set(static_cast<uint32_t>(number)); });
}

Value Bandwidth(std::function<void(double)> set) {
  return {"BITS/S", [set = std::move(set)](const std::string& text) {
            // As an exponent the prefix is exact, which multiplying by it is not.
            std::string plain = absl::AsciiStrToUpper(text);
            const size_t prefix = std::string_view("KMGT").find(plain.empty() ? ' ' : plain.back());
            if (prefix != std::string_view::npos) {
              plain.pop_back();
              absl::StrAppend(&plain, "e", 3 * (prefix + 1));
            }
            double number = 0;
            if (!absl::SimpleAtod(plain, &number)) {
              return IsNot(text, "a bandwidth, such as 1e9, 400M or 2.5G");
            }
            set(number);
            return absl::OkStatus();
          }};
}

Value Seconds(std::function<void(double)> set) {
  return {"SECONDS", [set = std::move(set)](const std::string& text) {
            double seconds = 0;
            if (absl::Duration duration; absl::ParseDuration(text, &duration)) {
              seconds = absl::ToDoubleSeconds(duration);
            } else if (!absl::SimpleAtod(text, &seconds)) {
              seconds = 0;
            }
            if (seconds <= 0 || !std::isfinite(seconds)) {
              return IsNot(text, "a positive time, such as 1.5, 200ms or 2m");
            }
            set(seconds);
            return absl::OkStatus();
          }};
}

Value OneOf(std::string name, std::vector<std::string> choices,
            std::function<void(const std::string&)> set) {
  auto check = [choices, set = std::move(set)](const std::string& text) {
    if (std::find(choices.begin(), choices.end(), text) != choices.end()) {
      set(text);
      return absl::OkStatus();
    }
    NearMiss near(text);
    for (const std::string& choice : choices) near.Consider(choice);
    return IsNot(text, absl::StrCat("one of ", absl::StrJoin(choices, ", "), near.Hint()));
  };
  return {std::move(name), std::move(check), std::move(choices)};
}

}  // namespace pathkeeper::command

#include "framework/data/xml.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>
#include <new>

#include "framework/data/characters.hpp"
#include "framework/data/limits.hpp"

namespace placer::host::readers {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

struct XmlParse {
  const ZipArchive& archive;
  std::string_view member;
  const XmlHandlers& handlers;
  XML_Parser parser;
  std::string text;
  int depth = 0;
  std::size_t bytes_since_tag = 0;
  std::exception_ptr failure;

  [[noreturn]] void refuse(std::string_view cause) const {
    archive.refuse(
        fmt::format("the workbook's part {} cannot be read: {}. Open the workbook in a "
                    "spreadsheet program and save it again",
                    quote(member), cause));
  }

  // Exceptions must not pass through expat.
  template <class Work>
  static void guarded(void* state, Work work) noexcept {
    XmlParse& parse = *static_cast<XmlParse*>(state);
    if (parse.failure) return;
    try {
      work(parse);
    } catch (...) {
      parse.failure = std::current_exception();
      XML_StopParser(parse.parser, XML_FALSE);
    }
  }

  void feed(std::string_view piece, bool is_last) {
    if (bytes_since_tag > most_line_bytes) {
      refuse(fmt::format("a tag or a text is over the limit of {} MiB", most_line_bytes >> 20));
    }
    bytes_since_tag += piece.size();
    const auto status =
        XML_Parse(parser, piece.data(), static_cast<int>(piece.size()), is_last ? 1 : 0);
    if (failure) std::rethrow_exception(failure);
    if (status != XML_STATUS_OK) refuse(XML_ErrorString(XML_GetErrorCode(parser)));
  }
};

void on_xml_open(void* state, const char* name, const char** attributes) {
  XmlParse::guarded(state, [&](XmlParse& parse) {
    if (++parse.depth > 64) parse.refuse("its elements are nested too deeply");
    parse.text.clear();
    parse.bytes_since_tag = 0;
    if (parse.handlers.open) parse.handlers.open({without_prefix(name), attributes});
  });
}

void on_xml_close(void* state, const char* name) {
  XmlParse::guarded(state, [&](XmlParse& parse) {
    --parse.depth;
    if (parse.handlers.close) parse.handlers.close(without_prefix(name), parse.text);
    parse.text.clear();
  });
}

void on_xml_text(void* state, const char* text, int size) {
  XmlParse::guarded(state, [&](XmlParse& parse) { parse.text.append(text, size); });
}

// Workbooks have none, and its entities could expand without bound.
void on_xml_doctype(void* state, const char* /*name*/, const char* /*system*/, const char* /*id*/,
                    int /*has_subset*/) {
  XmlParse::guarded(state, [](XmlParse& parse) { parse.refuse("it declares a document type"); });
}

}  // namespace

std::string_view XmlElement::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == attribute) return pair[1];
  }
  return {};
}

bool parse_xml(const ZipArchive& archive, std::string_view member, const XmlHandlers& handlers) {
  const ZipArchive::Member* found = archive.find(member);
  if (found == nullptr) return false;
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlParse parse{archive, member, handlers, parser.get()};
  XML_SetUserData(parser.get(), &parse);
  XML_SetElementHandler(parser.get(), on_xml_open, on_xml_close);
  XML_SetCharacterDataHandler(parser.get(), on_xml_text);
  XML_SetStartDoctypeDeclHandler(parser.get(), on_xml_doctype);
  archive.read(*found, [&](std::string_view piece) { parse.feed(piece, false); });
  parse.feed("", true);
  return true;
}

}  // namespace placer::host::readers

// Any text as LaTeX. Only commands of the kernel are used, and only those that both OT1 and T1
// fonts have, so the result compiles in a document that loads nothing.
#include <fmt/format.h>

#include <optional>
#include <span>

#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

struct LatexSpelling {
  char32_t code;
  std::string_view latex;
};

// clang-format off
// At the start of a row, [ and * would be read as arguments of the line break before it.
constexpr LatexSpelling text_signs[] = {
    {U'\\', "\\textbackslash{}"}, {U'{', "\\{"}, {U'}', "\\}"}, {U'$', "\\$"}, {U'&', "\\&"},
    {U'#', "\\#"}, {U'%', "\\%"}, {U'_', "\\_"}, {U'^', "\\textasciicircum{}"},
    {U'~', "\\textasciitilde{}"}, {U'<', "\\textless{}"}, {U'>', "\\textgreater{}"},
    {U'|', "\\textbar{}"}, {U'"', "\\texttt{\\char34}"}, {U'`', "{`}"}, {U'[', "{[}"},
    {U']', "{]}"}, {U'*', "{*}"}, {0x00A0, "~"}, {0x2009, "\\,"}, {0x202F, "\\,"}, {0x2010, "{-}"},
    {0x2011, "{-}"}, {0x2012, "\\textendash{}"}, {U'–', "\\textendash{}"}, {U'—', "\\textemdash{}"},
    {U'‘', "{`}"}, {U'’', "{'}"}, {U'“', "{``}"}, {U'”', "{''}"}, {U'„', "{,,}"},
    {U'…', "\\ldots{}"}, {U'¡', "\\textexclamdown{}"}, {U'¿', "\\textquestiondown{}"},
    {U'€', "EUR"}, {U'™', "\\textsuperscript{TM}"}, {U'©', "(c)"}, {U'®', "(R)"},};

constexpr LatexSpelling text_letters[] = {
    {U'ß', "\\ss{}"}, {U'æ', "\\ae{}"}, {U'Æ', "\\AE{}"}, {U'œ', "\\oe{}"}, {U'Œ', "\\OE{}"},
    {U'ø', "\\o{}"}, {U'Ø', "\\O{}"}, {U'ł', "\\l{}"}, {U'Ł', "\\L{}"}, {U'ı', "\\i{}"},};

constexpr LatexSpelling math_letters[] = {
    {U'α', "\\alpha"}, {U'β', "\\beta"}, {U'γ', "\\gamma"}, {U'δ', "\\delta"},
    {U'ε', "\\varepsilon"}, {U'ϵ', "\\epsilon"}, {U'ζ', "\\zeta"}, {U'η', "\\eta"},
    {U'θ', "\\theta"}, {U'ϑ', "\\vartheta"}, {U'ι', "\\iota"}, {U'κ', "\\kappa"},
    {U'λ', "\\lambda"}, {U'μ', "\\mu"}, {0x00B5, "\\mu"}, {U'ν', "\\nu"}, {U'ξ', "\\xi"},
    {U'ο', "o"}, {U'π', "\\pi"}, {U'ϖ', "\\varpi"}, {U'ρ', "\\rho"}, {U'ϱ', "\\varrho"},
    {U'σ', "\\sigma"}, {U'ς', "\\varsigma"}, {U'τ', "\\tau"}, {U'υ', "\\upsilon"},
    {U'φ', "\\varphi"}, {U'ϕ', "\\phi"}, {U'χ', "\\chi"}, {U'ψ', "\\psi"}, {U'ω', "\\omega"},
    {U'Α', "\\mathrm{A}"}, {U'Β', "\\mathrm{B}"}, {U'Γ', "\\Gamma"}, {U'Δ', "\\Delta"},
    {U'Ε', "\\mathrm{E}"}, {U'Ζ', "\\mathrm{Z}"}, {U'Η', "\\mathrm{H}"}, {U'Θ', "\\Theta"},
    {U'Ι', "\\mathrm{I}"}, {U'Κ', "\\mathrm{K}"}, {U'Λ', "\\Lambda"}, {U'Μ', "\\mathrm{M}"},
    {U'Ν', "\\mathrm{N}"}, {U'Ξ', "\\Xi"}, {U'Ο', "\\mathrm{O}"}, {U'Π', "\\Pi"},
    {U'Ρ', "\\mathrm{P}"}, {U'Σ', "\\Sigma"}, {U'Τ', "\\mathrm{T}"}, {U'Υ', "\\Upsilon"},
    {U'Φ', "\\Phi"}, {U'Χ', "\\mathrm{X}"}, {U'Ψ', "\\Psi"}, {U'Ω', "\\Omega"}, {0x2126, "\\Omega"},
    {0x2206, "\\Delta"}, {U'ℓ', "\\ell"}, {U'ℝ', "\\mathbf{R}"}, {U'ℕ', "\\mathbf{N}"},
    {U'ℤ', "\\mathbf{Z}"},};

constexpr LatexSpelling math_signs[] = {
    {U'−', "-"}, {U'±', "\\pm"}, {U'∓', "\\mp"}, {U'×', "\\times"}, {U'÷', "\\div"},
    {U'·', "\\cdot"}, {U'⋅', "\\cdot"}, {U'•', "\\bullet"}, {U'∗', "\\ast"}, {U'⋆', "\\star"},
    {U'∘', "\\circ"}, {U'°', "^\\circ"}, {U'′', "^\\prime"}, {U'≤', "\\leq"}, {U'≥', "\\geq"},
    {U'≠', "\\neq"}, {U'≈', "\\approx"}, {U'∼', "\\sim"}, {U'≃', "\\simeq"}, {U'≡', "\\equiv"},
    {U'∝', "\\propto"}, {U'≪', "\\ll"}, {U'≫', "\\gg"}, {U'«', "\\ll"}, {U'»', "\\gg"},
    {U'∞', "\\infty"}, {U'√', "\\surd"}, {U'∂', "\\partial"}, {U'∇', "\\nabla"}, {U'∑', "\\sum"},
    {U'∏', "\\prod"}, {U'∫', "\\int"}, {U'∈', "\\in"}, {U'∉', "\\notin"}, {U'⊂', "\\subset"},
    {U'⊆', "\\subseteq"}, {U'∩', "\\cap"}, {U'∪', "\\cup"}, {U'∅', "\\emptyset"},
    {U'∀', "\\forall"}, {U'∃', "\\exists"}, {U'¬', "\\neg"}, {U'∧', "\\wedge"}, {U'∨', "\\vee"},
    {U'⊕', "\\oplus"}, {U'⊗', "\\otimes"}, {U'⊙', "\\odot"}, {U'⊤', "\\top"}, {U'⊥', "\\perp"},
    {U'‖', "\\|"}, {U'⟨', "\\langle"}, {U'⟩', "\\rangle"}, {U'→', "\\rightarrow"},
    {U'←', "\\leftarrow"}, {U'↔', "\\leftrightarrow"}, {U'↑', "\\uparrow"}, {U'↓', "\\downarrow"},
    {U'⇒', "\\Rightarrow"}, {U'↦', "\\mapsto"}, {U'†', "\\dagger"}, {U'‡', "\\ddagger"},
    {U'§', "\\S"}, {U'¶', "\\P"}, {U'£', "\\mathsterling"}, {U'½', "\\frac{1}{2}"},
    {U'¼', "\\frac{1}{4}"}, {U'¾', "\\frac{3}{4}"},};
// clang-format on

struct LatexAccent {
  char32_t mark;  // Unicode's combining character
  std::string_view in_text;
  std::string_view in_math;
  std::u32string_view composed;  // the letters that include the mark
  std::u32string_view bases;     // and each of them without it
};

constexpr char32_t ogonek = 0x0328;
constexpr char32_t last_mark_above = 0x0315;
constexpr int most_accents = 2;

constexpr LatexAccent latex_accents[] = {
    {0x0300, "\\`", "\\grave", U"ÀÈÌÒÙàèìòùǛǜǸǹḔḕṐṑẀẁẦầẰằỀềỒồỲỳ",
     U"AEIOUaeiouÜüNnĒēŌōWwÂâĂăÊêÔôYy"},
    {0x0301, "\\'", "\\acute",
     U"ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźǗǘǴǵǺǻǼǽǾǿΆΈΉΊΌΎΏΐάέήίΰόύώḈḉḖḗḮḯḰḱḾḿṌṍṒṓṔṕṸṹẂẃẤấẮắẾếỐố",
     U"AEIOUYaeiouyCcLlNnRrSsZzÜüGgÅåÆæØøΑΕΗΙΟΥΩϊαεηιϋουωÇçĒēÏïKkMmÕõŌōPpŨũWwÂâĂăÊêÔô"},
    {0x0302, "\\^", "\\hat", U"ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷẐẑẬậỆệỘộ",
     U"AEIOUaeiouCcGgHhJjSsWwYyZzẠạẸẹỌọ"},
    {0x0303, "\\~", "\\tilde", U"ÃÑÕãñõĨĩŨũṼṽẪẫẴẵẼẽỄễỖỗỸỹ", U"ANOanoIiUuVvÂâĂăEeÊêÔôYy"},
    {0x0304, "\\=", "\\bar", U"ĀāĒēĪīŌōŪūǕǖǞǟǠǡǢǣǬǭȪȫȬȭȰȱȲȳḠḡḸḹṜṝ",
     U"AaEeIiOoUuÜüÄäȦȧÆæǪǫÖöÕõȮȯYyGgḶḷṚṛ"},
    {0x0306, "\\u", "\\breve", U"ĂăĔĕĞğĬĭŎŏŬŭḜḝẶặ", U"AaEeGgIiOoUuȨȩẠạ"},
    {0x0307, "\\.", "\\dot", U"ĊċĖėĠġİŻżȦȧȮȯḂḃḊḋḞḟḢḣṀṁṄṅṖṗṘṙṠṡṤṥṦṧṨṩṪṫẆẇẊẋẎẏ",
     U"CcEeGgIZzAaOoBbDdFfHhMmNnPpRrSsŚśŠšṢṣTtWwXxYy"},
    {0x0308, "\\\"", "\\ddot", U"ÄËÏÖÜäëïöüÿŸΪΫϊϋḦḧṎṏṺṻẄẅẌẍẗ", U"AEIOUaeiouyYΙΥιυHhÕõŪūWwXxt"},
    {0x030A, "\\r", "\\mathring", U"ÅåŮůẘẙ", U"AaUuwy"},
    {0x030B, "\\H", "", U"ŐőŰű", U"OoUu"},
    {0x030C, "\\v", "\\check", U"ČčĎďĚěĽľŇňŘřŠšŤťŽžǍǎǏǐǑǒǓǔǙǚǦǧǨǩǰȞȟ",
     U"CcDdEeLlNnRrSsTtZzAaIiOoUuÜüGgKkjHh"},
    {0x0323, "\\d", "", U"ḄḅḌḍḤḥḲḳḶḷṂṃṆṇṚṛṢṣṬṭṾṿẈẉẒẓẠạẸẹỊịỌọỤụỴỵ",
     U"BbDdHhKkLlMmNnRrSsTtVvWwZzAaEeIiOoUuYy"},
    {0x0326, "\\textcommabelow", "", U"ȘșȚț", U"SsTt"},
    {0x0327, "\\c", "", U"ÇçĢģĶķĻļŅņŖŗŞşŢţȨȩḐḑḨḩ", U"CcGgKkLlNnRrSsTtEeDdHh"},
    {0x0328, "", "", U"ĄąĘęĮįŲųǪǫ", U"AaEeIiUuOo"},
    {0x0331, "\\b", "\\underline", U"ḆḇḎḏḴḵḺḻṈṉṞṟṮṯẔẕẖ", U"BbDdKkLlNnRrTtZzh"},
};

constexpr std::u32string_view superscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿⁱᵀ";
constexpr std::string_view raised = "0123456789+-=()niT";
constexpr std::u32string_view subscripts = U"₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₙᵢⱼₖₜₓ";
constexpr std::string_view lowered = "0123456789+-=()nijktx";

struct Glyph {
  std::string latex;
  bool math = false;
  int free_accents = 0;  // how many more it can carry
};

std::optional<std::string> spelling_in(std::span<const LatexSpelling> table, char32_t code) {
  for (const LatexSpelling& entry : table) {
    if (entry.code == code) return std::string(entry.latex);
  }
  return std::nullopt;
}

// False if `mark` is no accent, or none that the glyph can carry.
bool add_accent(Glyph& glyph, char32_t mark) {
  if (glyph.free_accents == 0) return false;
  for (const LatexAccent& accent : latex_accents) {
    if (accent.mark != mark) continue;
    const std::string_view command = glyph.math ? accent.in_math : accent.in_text;
    if (mark == ogonek && !glyph.math) {
      glyph.latex += R"(\llap{\raisebox{-1.5ex}{`}})";  // OT1 has no \k
    } else if (command.empty()) {
      return false;
    } else {
      const bool dotted = mark <= last_mark_above && (glyph.latex == "i" || glyph.latex == "j");
      glyph.latex = fmt::format("{}{{{}{}}}", command, dotted ? "\\" : "", glyph.latex);
    }
    --glyph.free_accents;
    return true;
  }
  return false;
}

Glyph glyph_of(char32_t code) {
  if (const auto latex = spelling_in(text_signs, code)) return {*latex};
  if (code < 0x80) {
    const bool letter = (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z');
    return {std::string(1, static_cast<char>(code)), false, letter ? most_accents : 0};
  }
  if (const auto latex = spelling_in(text_letters, code)) return {*latex, false, most_accents};
  if (const auto latex = spelling_in(math_letters, code)) return {*latex, true, most_accents};
  if (const auto latex = spelling_in(math_signs, code)) return {*latex, true};
  if (const auto place = superscripts.find(code); place != std::u32string_view::npos) {
    return {fmt::format("^{{{}}}", raised[place]), true};
  }
  if (const auto place = subscripts.find(code); place != std::u32string_view::npos) {
    return {fmt::format("_{{{}}}", lowered[place]), true};
  }
  for (const LatexAccent& accent : latex_accents) {
    const std::size_t place = accent.composed.find(code);
    if (place == std::u32string_view::npos) continue;
    if (Glyph glyph = glyph_of(accent.bases[place]); add_accent(glyph, accent.mark)) return glyph;
  }
  // Names that differ only in such characters still differ.
  return {fmt::format("{{[}}U+{:04X}{{]}}", static_cast<unsigned>(code))};
}

}  // namespace

std::string latex_text(std::string_view text) {
  std::vector<Glyph> glyphs;
  for (const char32_t code : printable_characters(text)) {
    if (glyphs.empty() || !add_accent(glyphs.back(), code)) glyphs.push_back(glyph_of(code));
  }
  std::string latex;
  for (const Glyph& glyph : glyphs) latex += glyph.math ? '$' + glyph.latex + '$' : glyph.latex;
  return replaced(replaced(latex, "--", "-{}-"), "--", "-{}-");
}

}  // namespace placer::host::analysis

package figure

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf16"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
)

// glyphUnits is the font size at which PDF measures glyphs.
const glyphUnits = 1000

// fontSubset collects the characters that a page sets in one face. The code of
// chars[i] is i + 1, as 0 is reserved.
type fontSubset struct {
	face  font.Face
	chars []rune
}

func newFontSubset(face font.Face) *fontSubset {
	face.Font.Size = glyphUnits
	return &fontSubset{face: face}
}

// encode returns the operands of TJ: codes, and the kerning that the layout measured.
func (s *fontSubset) encode(chars string) string {
	var out strings.Builder
	previous := ""
	for _, r := range chars {
		if !slices.Contains(s.chars, r) {
			s.chars = append(s.chars, r)
		}
		this := string(r)
		if closer := s.face.Width(previous) + s.face.Width(this) - s.face.Width(previous+this); math.Abs(float64(closer)) >= 1 {
			fmt.Fprintf(&out, "%.0f", closer)
		}
		fmt.Fprintf(&out, "<%04x>", slices.Index(s.chars, r)+1)
		previous = this
	}
	return out.String()
}

// cut returns the name and the TrueType file of the subset.
func (s *fontSubset) cut() (name string, ttf []byte) {
	name, ttf = "LiberationSans", liberationsansregular.TTF
	if s.face.Font.Weight == xfont.WeightBold {
		name, ttf = "LiberationSans-Bold", liberationsansbold.TTF
	}
	known := slices.DeleteFunc(slices.Clone(s.chars), func(r rune) bool {
		glyph, err := s.face.Face.GlyphIndex(nil, r)
		return err != nil || glyph == 0
	})
	// fpdf writes into the bytes that it is given, and needs at least one character.
	ttf = fpdf.UTF8CutFont(slices.Clone(ttf), " "+string(known))
	// Six capitals tell subsets apart when several figures meet in one document.
	tag := sha256.Sum256(ttf)
	for i := range tag {
		tag[i] = 'A' + tag[i]%26
	}
	return string(tag[:6]) + "+" + name, ttf
}

func (s *fontSubset) embed(file *pdfFile) (pdfObject, error) {
	name, ttf := s.cut()
	parsed, err := sfnt.Parse(ttf)
	if err != nil {
		return 0, err
	}
	glyphs, widths := []byte{0, 0}, []font.Length{}
	for _, r := range s.chars {
		glyph, err := parsed.GlyphIndex(nil, r)
		if err != nil {
			return 0, err
		}
		glyphs, widths = binary.BigEndian.AppendUint16(glyphs, uint16(glyph)), append(widths, s.face.Width(string(r)))
	}
	const top, bottom = glyphUnits * ascent, -glyphUnits * descent
	descriptor := file.add("<</Type /FontDescriptor /FontName /%s /Flags 4 /ItalicAngle 0 /StemV 80 /Ascent %g /Descent %g "+
		"/CapHeight %g /FontBBox [-550 -380 1340 1040] /FontFile2 %v>>",
		name, top, bottom, glyphUnits*capHeight, file.addStream(fmt.Sprintf("/Length1 %d", len(ttf)), ttf))
	descendant := file.add("<</Type /Font /Subtype /CIDFontType2 /BaseFont /%s /FontDescriptor %v /W [1 %.1f] /CIDToGIDMap %v "+
		"/CIDSystemInfo <</Registry (Adobe) /Ordering (Identity) /Supplement 0>>>>", name, descriptor, widths, file.addStream("", glyphs))
	return file.add("<</Type /Font /Subtype /Type0 /BaseFont /%s /Encoding /Identity-H /DescendantFonts [%v] /ToUnicode %v>>",
		name, descendant, file.addStream("", s.unicodeMap())), nil
}

// unicodeMap lets a reader search and copy the text.
func (s *fontSubset) unicodeMap() []byte {
	out := []byte("/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n" +
		"/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def\n" +
		"/CMapName /Adobe-Identity-UCS def /CMapType 2 def\n1 begincodespacerange <0000> <ffff> endcodespacerange\n")
	for i, r := range s.chars {
		out = fmt.Appendf(out, "1 beginbfchar <%04x> <", i+1)
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, "%04x", unit)
		}
		out = append(out, "> endbfchar\n"...)
	}
	return append(out, "endcmap CMapName currentdict /CMap defineresource pop end end\n"...)
}

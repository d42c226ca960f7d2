package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"sort"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// The measures of a line of text, in units of the font size.
const (
	ascent       = 0.9 // with accents and exponents
	descent      = 0.22
	capHeight    = 0.7
	lineHeight   = 1.25
	scriptSize   = 0.72
	lackingWidth = 1.25 // holds an ideograph or an emoji from another font
)

// Unicode's raised and lowered characters are set as small ordinary ones: the
// font lacks some, and with no markup a user's text stays text.
const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋ₙ"
	scriptBases  = "0123456789+−n"
)

type typeface struct{ regular, bold font.Face }

var loadFonts = sync.OnceValues(func() (typeface, error) {
	regular, err := parseFont(liberationsansregular.TTF, xfont.WeightNormal)
	if err != nil {
		return typeface{}, err
	}
	bold, err := parseFont(liberationsansbold.TTF, xfont.WeightBold)
	return typeface{regular, bold}, err
})

func parseFont(ttf []byte, weight xfont.Weight) (font.Face, error) {
	face, err := opentype.Parse(ttf)
	if err != nil {
		return font.Face{}, fmt.Errorf("figure: reading the built-in font: %w", err)
	}
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Weight: weight}, Face: face}, nil
}

// style is what all panels of a figure share.
type style struct {
	typeface
	em vg.Length
}

// text is one line that has been measured.
type text struct {
	runs        []run
	width, size vg.Length
}

// run is a stretch of text on one baseline.
type run struct {
	face   font.Face
	offset vg.Point
	chars  string
	// lacking characters are not in the font. They show as boxes, unless an SVG
	// viewer has another font for them.
	lacking bool
}

func (s style) text(chars string) text     { return typeset(chars, s.regular, s.em) }
func (s style) boldText(chars string) text { return typeset(chars, s.bold, 1.2*s.em) }

func typeset(chars string, face font.Face, size vg.Length) text {
	t := text{size: size}
	for _, r := range chars {
		base, rise := script(r)
		lacking := !hasGlyph(face, base)
		if n := len(t.runs); n == 0 || t.runs[n-1].offset.Y != rise*size || t.runs[n-1].lacking != lacking {
			face.Font.Size = size
			if rise != 0 {
				face.Font.Size *= scriptSize
			}
			t.runs = append(t.runs, run{face: face, offset: vg.Point{Y: rise * size}, lacking: lacking})
		}
		t.runs[len(t.runs)-1].chars += string(base)
	}
	for i := range t.runs {
		t.runs[i].offset.X = t.width
		t.width += t.runs[i].width()
	}
	return t
}

func hasGlyph(face font.Face, r rune) bool {
	if r >= ' ' && r <= '~' {
		return true
	}
	glyph, err := face.Face.GlyphIndex(nil, r)
	return err == nil && glyph != 0
}

func (r run) width() vg.Length {
	if r.lacking {
		return vg.Length(utf8.RuneCountInString(r.chars)) * lackingWidth * r.face.Font.Size
	}
	return r.face.Width(r.chars)
}

// plain joins accents to their letters, as macOS parts them in file names, and
// turns control characters and each stretch of white space into one space.
func plain(chars string) string {
	chars = norm.NFC.String(strings.ToValidUTF8(chars, "\uFFFD"))
	return strings.Join(strings.FieldsFunc(chars, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}

// script returns the character to draw for r and how far to raise it.
func script(r rune) (base rune, rise vg.Length) {
	if r < '²' {
		return r, 0
	}
	if i := slices.Index([]rune(superscripts), r); i >= 0 {
		return []rune(scriptBases)[i], 0.38
	}
	if i := slices.Index([]rune(subscripts), r); i >= 0 {
		return []rune(scriptBases)[i], -0.18
	}
	return r, 0
}

// wrap breaks chars into lines that fit width: between words, or within one
// that is too long by itself, as a file name can be.
func (s style) wrap(chars string, width vg.Length) []text {
	var lines []text
	rest := []rune(plain(chars))
	for len(rest) > 0 {
		end := s.fitting(rest, width)
		if end < len(rest) {
			if space := lastIndex(rest[:end+1], ' '); space > 0 {
				end = space
			}
		}
		if open := lastIndex(rest[:end], '('); end < len(rest) && open > 0 && open > lastIndex(rest[:end], ')') && rest[open-1] == ' ' {
			end = open - 1 // keeps a unit in one piece
		}
		lines = append(lines, s.text(string(rest[:end])))
		rest = []rune(strings.TrimSpace(string(rest[end:])))
	}
	return lines
}

// fitting returns how many of the runes fit width, and at least one.
func (s style) fitting(runes []rune, width vg.Length) int {
	tooWide := func(n int) bool { return s.text(string(runes[:n])).width > width }
	most := min(len(runes), 1+int(8*max(width, 0)/s.em)) // no letter is narrower than an eighth
	if !tooWide(most) {
		return most
	}
	return max(sort.Search(most, tooWide)-1, 1)
}

func lastIndex(runes []rune, r rune) int {
	i := len(runes) - 1
	for i >= 0 && runes[i] != r {
		i--
	}
	return i
}

// anchor names the point of a text that is put at a given place: along is a
// share of its width, and up a height above its baseline in font sizes.
type anchor struct {
	along, up vg.Length
	upwards   bool // the text reads from bottom to top
}

var (
	baselineLeft = anchor{}
	middleLeft   = anchor{up: capHeight / 2}
	middleRight  = anchor{along: 1, up: capHeight / 2}
	topCentre    = anchor{along: 0.5, up: ascent}
	upwardsLeft  = anchor{along: 0.5, up: ascent, upwards: true}
)

// write adds a text and returns its bounds.
func (s *scene) write(t text, at vg.Point, a anchor) vg.Rectangle {
	shift := vg.Point{X: -a.along * t.width, Y: -a.up * t.size}
	if a.upwards {
		shift = vg.Point{X: -shift.Y, Y: shift.X}
	}
	l := label{text: t, origin: at.Add(shift), along: a.along, upwards: a.upwards}
	if len(t.runs) > 0 {
		s.add(l)
	}
	return l.bounds()
}

// label is a text in its place.
type label struct {
	text
	origin  vg.Point
	along   vg.Length // as in its anchor
	upwards bool
}

func (l label) bounds() vg.Rectangle {
	height := (ascent + descent) * l.size
	if l.upwards {
		return rectangle(l.origin.X-ascent*l.size, l.origin.Y, height, l.width)
	}
	return rectangle(l.origin.X, l.origin.Y-descent*l.size, l.width, height)
}

func (l label) paint(c canvas) { c.drawLabel(l) }

// typesetter is a canvas that has the built-in font, and so can place each run.
type typesetter interface {
	SetColor(color.Color)
	Push()
	Pop()
	Translate(vg.Point)
	Rotate(radians float64)
	FillString(font.Face, vg.Point, string)
}

func (l label) setRuns(c typesetter) {
	c.Push()
	defer c.Pop()
	c.SetColor(color.Black)
	c.Translate(l.origin)
	if l.upwards {
		c.Rotate(math.Pi / 2)
	}
	for _, r := range l.runs {
		c.FillString(r.face, r.offset, r.chars)
	}
}

package compose

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/figure"
)

// compact drops what typing adds to a value: spaces, capitals and a typographic minus.
func compact(text string) string {
	return strings.ToLower(strings.ReplaceAll(strings.Join(strings.Fields(text), ""), "−", "-"))
}

// width is a preset or a length with its unit, as the user wrote it.
type width string

var (
	presets      = map[width]vg.Length{"": figure.TwoColumns, "one-column": figure.OneColumn, "two-column": figure.TwoColumns}
	widthUnits   = map[string]vg.Length{"mm": vg.Millimeter, "cm": vg.Centimeter, "in": vg.Inch, "pt": 1}
	widthPattern = regexp.MustCompile(`^([0-9.]+)([a-z]+)$`)
)

func parseWidth(text string) (width, error) {
	const least, most = 30, 1000
	w := width(compact(text))
	if w == "two-columns" {
		w = "two-column"
	}
	switch mm := w.length() / vg.Millimeter; {
	case w == "" || mm == 0:
		return "", fmt.Errorf("%q is not one-column, two-column or a length in mm, cm, in or pt, such as 120mm", text)
	case mm < least-1e-9 || mm > most+1e-9:
		return "", fmt.Errorf("%q is not between %d mm and %d mm", text, least, most)
	}
	return w, nil
}

// length is 0 for a width that is not understood.
func (w width) length() vg.Length {
	parts := widthPattern.FindStringSubmatch(string(w))
	if parts == nil {
		return presets[w]
	}
	number, _ := strconv.ParseFloat(parts[1], 64)
	return vg.Length(number) * widthUnits[parts[2]]
}

func parseDPI(text string) (int, error) {
	dpi, err := strconv.Atoi(compact(text))
	if err != nil || dpi < 50 || dpi > 2400 {
		return 0, fmt.Errorf("%q is not a whole number from 50 to 2400", text)
	}
	return dpi, nil
}

func parseFontSize(text string) (float64, error) {
	size, err := strconv.ParseFloat(strings.TrimSuffix(compact(text), "pt"), 64)
	if err != nil || !(size >= 4 && size <= 72) {
		return 0, fmt.Errorf("%q is not a size from 4 to 72 points, such as 7.5", text)
	}
	return size, nil
}

// perPanel is a setting of one kind of image.
type perPanel[T comparable] struct {
	panel kind
	value T
}

func (p perPanel[T]) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%s=%v", p.panel, p.value), nil
}

// forPanel parses [PANEL=]VALUE.
func forPanel[T comparable](parse func(string) (T, error)) func(string) (perPanel[T], error) {
	return func(text string) (p perPanel[T], err error) {
		name, value, named := strings.Cut(text, "=")
		if !named {
			name, value = string(phase), text
		}
		if p.panel, err = options.OneOf("image", name, imageKinds); err != nil {
			return p, err
		}
		p.value, err = parse(value)
		return p, err
	}
}

// setting returns the last value for k, or else for a panel that it takes its scale from.
func setting[T comparable](all []perPanel[T], k kind) (value T, found bool) {
	for _, panel := range []kind{k, k.scale()} {
		for _, p := range slices.Backward(all) {
			if p.panel == panel {
				return p.value, true
			}
		}
	}
	return value, false
}

type colourName string

var (
	colourNames = []colourName{"grey", "viridis", "magma", "diverging"}
	colourMaps  = map[colourName]figure.ColourMap{
		"grey": figure.Grey, "viridis": figure.Viridis, "magma": figure.Magma, "diverging": figure.Diverging,
	}
)

func parseColours(text string) (colourName, error) {
	if compact(text) == "gray" {
		return "grey", nil
	}
	return options.OneOf("colour map", text, colourNames)
}

// span is the ends of a colour scale. An infinite one is left to the data.
type span struct{ low, high float64 }

func parseSpan(text string) (span, error) {
	s, ends := span{math.Inf(-1), math.Inf(1)}, strings.Split(compact(text), ":")
	malformed := fmt.Errorf("%q is not MIN:MAX with finite numbers, such as 0:1.5 or -0.2:0.2", text)
	if len(ends) != 2 {
		return s, malformed
	}
	for i, target := range []*float64{&s.low, &s.high} {
		if ends[i] == "" {
			continue
		}
		value, err := strconv.ParseFloat(ends[i], 64)
		if err != nil || !(math.Abs(value) <= math.MaxFloat32) {
			return s, malformed
		}
		*target = value
	}
	if s.low >= s.high {
		return s, fmt.Errorf("%q must rise from MIN to MAX", text)
	}
	return s, nil
}

func (s span) String() string {
	return strings.NewReplacer("-Inf", "", "+Inf", "").Replace(fmt.Sprint(s.low, ":", s.high))
}

// over replaces the ends of automatic limits that s states.
func (s span) over(l figure.Limits) figure.Limits {
	if !math.IsInf(s.low, 0) {
		l.Min = s.low
	}
	if !math.IsInf(s.high, 0) {
		l.Max = s.high
	}
	return l
}

// Package compose composes saved results into a figure, as a Layout asks.
// docs/figures.md describes the panels and the layout file.
package compose

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/pflag"
	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/figure"
)

const formatVersion = 1

// Layout is all that a user chooses about a figure, apart from its inputs. One
// struct serves the flags and the layout file. Its zero value gives the defaults.
type Layout struct {
	Panels     []row                  `toml:"panels,omitempty"`
	Width      width                  `toml:"width,omitempty"`
	DPI        int                    `toml:"dpi,omitempty"`
	FontSize   float64                `toml:"font_size,omitempty"`
	AtDistance int                    `toml:"at_distance,omitempty"`
	Labels     []string               `toml:"label,omitempty"`
	Profiles   []segment              `toml:"profile,omitempty"`
	Zoom       options.Region         `toml:"zoom,omitempty"`
	Colours    []perPanel[colourName] `toml:"colours,omitempty"`
	Limits     []perPanel[span]       `toml:"limits,omitempty"`
}

// LayoutError says that the layout does not suit the inputs.
type LayoutError struct{ error }

func layoutErrorf(format string, args ...any) error { return LayoutError{fmt.Errorf(format, args...)} }

// AddFlags defines a flag for each key of the layout file.
func (l *Layout) AddFlags(flags *pflag.FlagSet) {
	flags.Var(options.Repeated(l.addRows), "panels", "`names` of the panels, with commas within a row and / between rows")
	flags.Var(options.Parsed(&l.Width, parseWidth), "width", "one-column (86 mm), two-column (180 mm, the default), or a `length` such as 120mm or 3.4in")
	flags.Var(options.Parsed(&l.DPI, parseDPI), "dpi", "`dots` per inch of a PNG (default: 220, or 300 with --width)")
	flags.Var(options.Parsed(&l.FontSize, parseFontSize), "font-size", "size of the text in `points` (default: 8)")
	flags.Var(options.AtLeast(&l.AtDistance, 1), "at-distance", "`number` of the distance to show, counted from 1 (default: 1)")
	flags.Var(appending(&l.Labels, parseLabel), "label", "`name` of a result; once per result (default: its method or folder)")
	flags.Var(appending(&l.Profiles, parseSegment), "profile", "`line` of a profile: row=N, column=N or ROW,COLUMN:ROW,COLUMN; repeat for more")
	flags.Var(options.Rectangle(&l.Zoom), "zoom", "`region` to enlarge, as TOP:BOTTOM,LEFT:RIGHT in pixels of the phase")
	flags.Var(appending(&l.Colours, forPanel(parseColours)), "colours", "colour `map` as [PANEL=]NAME, of the phase if no panel is named: "+options.Join(colourNames, ", "))
	flags.Var(appending(&l.Limits, forPanel(parseSpan)), "limits", "`ends` of a colour scale as [PANEL=]MIN:MAX; leave one out to keep it automatic")
}

func appending[T any](target *[]T, parse func(string) (T, error)) pflag.Value {
	return options.Repeated(func(text string) error {
		value, err := parse(text)
		*target = append(*target, value)
		return err
	})
}

func (l *Layout) addRows(text string) error {
	for line := range strings.SplitSeq(text, "/") {
		parsed, err := parseRow(line)
		if err != nil {
			return err
		}
		l.Panels = append(l.Panels, parsed)
	}
	return nil
}

func parseLabel(text string) (string, error) {
	const longest = 80
	switch {
	case strings.TrimSpace(text) == "":
		return "", errors.New("the label is empty")
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return "", fmt.Errorf("%q is not one line of UTF-8 text", text)
	case utf8.RuneCountInString(text) > longest:
		return "", fmt.Errorf("the label is longer than %d characters", longest)
	}
	return strings.TrimSpace(text), nil
}

// Read completes l from a layout file. The flags in given win over its keys.
func (l *Layout) Read(path string, given *pflag.FlagSet) error {
	known := pflag.NewFlagSet("", pflag.ContinueOnError)
	l.AddFlags(known)
	return options.ApplyFile(path, known, given, []string{"panels", "label", "profile", "colours", "limits"})
}

// Write writes the layout file that Read takes.
func (l Layout) Write(w io.Writer) error {
	return toml.NewEncoder(w).Encode(struct {
		FormatVersion int `toml:"format_version"`
		Layout
	}{formatVersion, l})
}

// sized gives a figure the layout's width, resolution and font.
func (l Layout) sized(rows [][]figure.Panel) figure.Figure {
	const (
		screenDPI = 220 // gives each image of the default figure a little over 512 pixels
		printDPI  = 300
	)
	dpi := screenDPI
	if l.Width != "" {
		dpi = printDPI
	}
	return figure.Figure{Width: l.Width.length(), FontSize: vg.Length(l.FontSize), DPI: cmp.Or(l.DPI, dpi), Rows: rows}
}

// ems is the figure's width in units of its font size.
func (l Layout) ems() float64 { return float64(l.Width.length()) / cmp.Or(l.FontSize, 8) }

package figure

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
)

// Format is a kind of file, named as its extension is.
type Format string

// The formats.
const (
	PNG Format = "png"
	PDF Format = "pdf"
	SVG Format = "svg"
)

// FormatOf returns the format that the extension of path names, in any case.
func FormatOf(path string) (Format, error) {
	switch f := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))); f {
	case PNG, PDF, SVG:
		return f, nil
	}
	return "", fmt.Errorf("cannot tell the format of the figure %q; end its name with .png, .pdf or .svg", path)
}

// Write writes the figure in a format. The same figure gives the same bytes, and
// nothing is written if it cannot be drawn.
func (f Figure) Write(w io.Writer, format Format) error {
	switch format {
	case PNG:
		return f.WritePNG(w)
	case PDF:
		return f.WritePDF(w)
	case SVG:
		return f.WriteSVG(w)
	}
	return fmt.Errorf("figure: there is no format %q; choose png, pdf or svg", format)
}

// The range of sizes, from a margin note to a poster.
const (
	narrowest, widest         = 20, 1200 // mm
	smallestFont, largestFont = 4, 72    // pt
	leastDPI, mostDPI         = 50, 2400
)

// CheckSize reports a width, font size or resolution that is out of range. Zero
// stands for the default. It needs no panels, so it can run before they are made.
func (f Figure) CheckSize() error {
	outside := func(v, least, most float64) bool { return v != 0 && !(v >= least*(1-1e-9) && v <= most*(1+1e-9)) }
	switch mm := float64(f.Width / vg.Millimeter); {
	case outside(mm, narrowest, widest):
		return fmt.Errorf("a figure cannot be %.6g mm wide; choose a width of %d to %d mm", mm, narrowest, widest)
	case outside(float64(f.FontSize), smallestFont, largestFont):
		return fmt.Errorf("a figure cannot have a font size of %.6g pt; choose %d to %d pt", f.FontSize, smallestFont, largestFont)
	case outside(float64(f.DPI), leastDPI, mostDPI):
		return fmt.Errorf("a figure cannot have %d dpi; choose %d to %d dpi", f.DPI, leastDPI, mostDPI)
	}
	return nil
}
